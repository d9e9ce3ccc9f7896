#pragma once

#include <deque>
#include <optional>
#include <string>

#include "bench/load.hpp"
#include "bench/process.hpp"
#include "sim/pty_line.hpp"

namespace gate485::bench {

struct Contender {
  std::string path;
  bool is_peer = false;  // it takes mbusd's flags, has one bus and caches nothing
};

inline constexpr unsigned devices_per_bus = 4;

struct PlantOptions {
  unsigned baud = 19200;
  unsigned buses = 1;
  std::string cache;  // unit 1's `cache` entry
  bool monitor = false;
};

// A gateway in front of simulated RTU lines. Units 1-4 are on the first bus, 5-8 on the second.
class Plant {
 public:
  Plant(const Contender& contender, const PlantOptions& options);

  const Endpoint& address() const { return address_; }
  const Process& gateway() const { return *gateway_; }
  void switch_on(unsigned unit, bool on);
  // Summed over the buses, since the last call.
  sim::Statistics take_statistics();

 private:
  std::string configuration(const PlantOptions& options) const;

  std::deque<sim::PtyLine> lines_;
  Endpoint address_ = free_loopback_port();
  std::optional<Process> gateway_;
};

sim::PtyLine& add_line(std::deque<sim::PtyLine>& lines, unsigned baud);

Request read_ten(unsigned unit, unsigned first = 0);
// Such reads a second that the wire can carry.
double wire_limit(unsigned baud);

}  // namespace gate485::bench
