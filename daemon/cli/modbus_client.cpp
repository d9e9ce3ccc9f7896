#include "cli/modbus_client.hpp"

#include <fmt/core.h>
#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <stdexcept>

#include "protocol/pdu_rules.hpp"
#include "tcp/mbap.hpp"

namespace gate485::cli {
namespace {

constexpr Duration longest_connect = 5s;

bool wait_for(const Descriptor& socket, short events, Time deadline) {
  while (true) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
    if (left <= 0ms) return false;
    pollfd watched{socket.get(), events, 0};
    const auto slice = std::min<std::chrono::milliseconds>(left, 1min);
    if (::poll(&watched, 1, static_cast<int>(slice.count())) > 0) return true;
  }
}

// 0, or why not.
int connect_within(const Descriptor& socket, const addrinfo& address, Duration timeout) {
  if (::connect(socket.get(), address.ai_addr, address.ai_addrlen) == 0) return 0;
  if (errno != EINPROGRESS) return errno;
  if (!wait_for(socket, POLLOUT, Clock::now() + timeout)) return ETIMEDOUT;
  int error = 0;
  socklen_t size = sizeof error;
  return ::getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

std::string name_of(const HostPort& gateway) {
  const bool v6 = gateway.host.find(':') != std::string::npos;
  return fmt::format("{}:{}", v6 ? "[" + gateway.host + "]" : gateway.host, gateway.port);
}

Descriptor connect_to(const HostPort& gateway, Duration timeout) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  const auto port = std::to_string(gateway.port);
  if (const int error = ::getaddrinfo(gateway.host.c_str(), port.c_str(), &hints, &found)) {
    throw std::runtime_error(
        fmt::format("cannot look up {}: {}", gateway.host, ::gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> addresses(found, ::freeaddrinfo);
  int error = 0;
  for (const auto* address = found; address != nullptr; address = address->ai_next) {
    Descriptor socket(::socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    error = socket ? connect_within(socket, *address, timeout) : errno;
    if (error == 0) return socket;
  }
  throw std::runtime_error(fmt::format("cannot connect to {}: {}; is the gateway running there?",
                                       name_of(gateway), std::strerror(error)));
}

// A reset, unlike a close, tells the gateway to drop a request that still waits for the line.
void reset_when_closed(const Descriptor& socket, bool reset) {
  const linger option{reset ? 1 : 0, 0};
  ::setsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &option, sizeof option);
}

}  // namespace

ModbusClient::ModbusClient(const HostPort& gateway, Duration timeout)
    : gateway_(name_of(gateway)),
      timeout_(timeout),
      socket_(connect_to(gateway, std::min(timeout, longest_connect))) {}

Pdu ModbusClient::ask(UnitId unit, const Pdu& request) {
  const auto deadline = Clock::now() + timeout_;
  Bytes frame;
  mbap::append(frame, {++transaction_, unit}, request);
  reset_when_closed(socket_, true);
  // One frame at a time always fits the socket's buffer.
  if (::send(socket_.get(), frame.data(), frame.size(), MSG_NOSIGNAL) != std::ssize(frame)) {
    give_up("closed the connection");
  }
  for (Bytes heard;;) {
    receive_more(heard, deadline);
    const auto reply = mbap::parse(heard);
    if (!reply.fault.empty()) give_up("sent something that is not MODBUS TCP");
    if (!reply.pdu) continue;
    if (reply.envelope.transaction != transaction_ || reply.envelope.unit != unit ||
        !reply_fits(request, reply.pdu->bytes())) {
      give_up("sent a reply that does not fit the request");
    }
    reset_when_closed(socket_, false);
    return *reply.pdu;
  }
}

void ModbusClient::receive_more(Bytes& heard, Time deadline) {
  if (!wait_for(socket_, POLLIN, deadline)) {
    give_up(fmt::format("did not answer within {}", to_string(timeout_)));
  }
  std::array<std::uint8_t, mbap::max_size> buffer{};
  const auto got = ::recv(socket_.get(), buffer.data(), buffer.size(), 0);
  if (got > 0) {
    append(heard, ByteView(buffer).first(static_cast<std::size_t>(got)));
  } else if (got == 0 || (errno != EAGAIN && errno != EINTR)) {
    give_up("closed the connection; see its log, and the listener's allow and max_clients");
  }
}

void ModbusClient::give_up(const std::string& problem) {
  socket_ = Descriptor();
  throw std::runtime_error(fmt::format("the gateway at {} {}", gateway_, problem));
}

}  // namespace gate485::cli
