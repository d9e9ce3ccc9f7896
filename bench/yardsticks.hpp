#pragma once

#include <cstdint>

#include "base/time.hpp"

// What the gateway is measured against.
namespace gate485::bench {

// Reads a second by a loop that only writes, reads and sleeps: the most that this machine and the
// simulated line allow.
double bare_loop_rate(unsigned baud, Duration length);

// A plain libmodbus TCP server that answers from memory. It never returns.
void serve_from_memory(std::uint16_t port);

}  // namespace gate485::bench
