#include "oracle.hpp"

namespace gate485::simulation {
namespace {

constexpr std::size_t most_in_progress = 32;
constexpr std::size_t header_size = 7;

// Whether all of a write went to this slave. The frames' order was checked as they were sent.
bool sent_in_full(const Request& request, const Slave* slave) {
  return std::ranges::any_of(request.sends, [&](const Send* send) {
    return send->reaches(slave) && send->meaning.range.end() == request.meaning.range.end() &&
           (send->accepted() || send->broadcast || request.silent);
  });
}

void expect_carried_out(const Request& request) {
  for (const auto* slave : request.slaves) {
    if (!sent_in_full(request, slave)) {
      throw Violation("wrong reply: success for a write that the device has not accepted");
    }
  }
}

// Not a merged read's: its refusal says nothing about the reads that it was made of.
bool gave_exception(const Send& send, const Request& request, std::uint8_t code) {
  if (send.reply.empty() || !is_exception(send.reply) || send.reply[1] != code) return false;
  return request.meaning.kind != Meaning::read || request.device->map == RegisterMap::henix ||
         request.meaning.range.contains(send.meaning.range);
}

}  // namespace

Oracle::Oracle(World& world, const Plant& plant)
    : world_(world),
      plant_(plant),
      progress_(world, plant, connections_),
      histories_(plant.slaves.size()) {}

Connection& Oracle::connected(const std::string& name) {
  return connections_.emplace_back(Connection{name});
}

void Oracle::disconnected(const Connection& connection, Duration delay) {
  const auto found = std::ranges::find_if(connections_, [&](auto& c) { return &c == &connection; });
  while (!found->waiting.empty()) retire(*found, delay);
  connections_.erase(found);
}

void Oracle::port_changed(bool up) {
  progress_.port_changed(up);
  // Other instruments may be behind the port when it returns.
  for (auto& history : histories_) history.last_change = last_serial_;
}

void Oracle::asked(Connection& connection, Request request) {
  ++world_.counts[Count::request];
  request.asked = world_.now;
  if (connection.waiting.size() < most_in_progress) request.taken_up = world_.now;
  if (request.device != nullptr) request.after = histories_[request.slaves[0]->index].last_change;
  if (connection.waiting.empty()) connection.first_since = world_.now;
  connection.waiting.push_back(std::move(request));
}

void Oracle::retire(Connection& connection, Duration unnoticed) {
  const auto& request = connection.waiting.front();
  for (const auto* slave : request.slaves) histories_[slave->index].last_wanted = world_.now;
  progress_.retired(request, world_.now + unnoticed);
  connection.waiting.pop_front();
  if (connection.waiting.size() >= most_in_progress) {
    connection.waiting[most_in_progress - 1].taken_up = world_.now;
  }
  connection.first_since = world_.now;
  connection.overtaken = 0;
}

void Oracle::answered(Connection& connection, ByteView frame) {
  auto& waiting = connection.waiting;
  if (frame.size() <= header_size + 1 || word_at(frame, 2) != 0) {
    throw Violation("wrong reply: it is not a MODBUS TCP frame");
  }
  while (!waiting.empty() && waiting.front().silent && waiting.front().id != word_at(frame, 0)) {
    expect_carried_out(waiting.front());
    retire(connection);
  }
  if (waiting.empty() || waiting.front().id != word_at(frame, 0) ||
      waiting.front().unit != frame[header_size - 1]) {
    throw Violation("wrong order: the reply is not for the connection's oldest request");
  }
  check_reply(connection, waiting.front(), frame.subspan(header_size));
  retire(connection);
}

void Oracle::check_reply(const Connection& connection, const Request& request, ByteView reply) {
  if (request.refusal != 0) {
    if (equal(reply, exception_message(request.pdu, request.refusal))) return;
    throw Violation("wrong reply: the gateway should have refused this with another exception");
  }
  if (is_exception(reply)) return check_exception(connection, request, reply);

  ++world_.counts[Count::answered];
  if (request.silent) throw Violation("wrong reply: none is due");
  if (request.meaning.kind == Meaning::read) return check_values(request, reply);
  if (request.meaning.kind == Meaning::write) {
    if (equal(reply, ByteView(request.pdu).first(5))) return expect_carried_out(request);
    throw Violation("wrong reply: it does not confirm this write");
  }
  if (std::ranges::none_of(request.sends, [&](auto* send) { return equal(send->reply, reply); })) {
    throw Violation("wrong reply: the device did not say this");
  }
}

void Oracle::check_exception(const Connection& connection, const Request& request, ByteView reply) {
  const auto code = reply[1];
  if (!equal(reply, exception_message(request.pdu, code))) {
    throw Violation("wrong reply: the exception is another function's");
  }
  // The slaves here never use the gateway's codes.
  if (code == 0x06 || code == 0x0A || code == 0x0B) {
    ++world_.counts[Count::gateway_exception];
    return progress_.check_failure(connection, request, code);
  }
  ++world_.counts[Count::device_exception];
  const auto gave_it = [&](const Send* send) { return gave_exception(*send, request, code); };
  if (std::ranges::none_of(request.sends, gave_it)) {
    throw Violation("wrong reply: the device did not give this exception to this request");
  }
}

void Oracle::expect_all_answered(const Connection& connection) const {
  if (!connection.waiting.empty()) {
    throw Violation("no progress: " + connection.name + " never got its reply");
  }
}

void Oracle::ended() const {
  for (const auto& connection : connections_) expect_all_answered(connection);
}

}  // namespace gate485::simulation
