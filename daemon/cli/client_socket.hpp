#pragma once

#include "base/descriptor.hpp"
#include "base/network.hpp"
#include "base/time.hpp"

// How the commands reach a running gateway.
namespace gate485::cli {

// A non-blocking socket. Throws std::runtime_error, worded for the user.
Descriptor connect_to(const HostPort& gateway, Duration timeout);
// `events` are those of poll(2). False at the deadline.
bool wait_for(const Descriptor& socket, short events, Time deadline);
// "HOST:PORT"
std::string name_of(const HostPort& gateway);

}  // namespace gate485::cli
