#pragma once

#include <sys/socket.h>

#include <chrono>

#include "base/descriptor.hpp"
#include "base/network.hpp"

namespace gate485 {

// An endpoint as the kernel wants it.
struct SocketAddress {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;

  SocketAddress() = default;
  explicit SocketAddress(const Endpoint& endpoint);
  Endpoint endpoint() const;
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
};

// A non-blocking socket of `type` SOCK_STREAM, listening, or SOCK_DGRAM. Throws with a message
// that says what to do.
Descriptor bind_socket(const Endpoint& endpoint, int type, bool v6_only);

// For options that only improve a socket that works without them.
void set_option(int socket, int level, int name, int value);

// Small frames leave at once, and a peer that vanishes is noticed after about twice `quiet`.
void tune_tcp(int socket, std::chrono::seconds quiet);

// Closing will reset the connection and drop what has not been delivered.
void reset_on_close(int socket);

}  // namespace gate485
