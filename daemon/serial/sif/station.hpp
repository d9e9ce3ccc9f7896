#pragma once

#include <set>
#include <variant>
#include <vector>

#include "serial/observer.hpp"
#include "serial/sif/block.hpp"

namespace gate485::sif {

// One PLC that the gateway stands in for: its blocks, and whether the master still writes to it.
class Station {
 public:
  using Outcome = std::variant<Pdu, ExceptionCode>;

  Station(const Device& device, DeviceStats& stats, LineObserver& observer);

  const Device& device() const { return device_; }
  DeviceStats& stats() { return stats_; }
  // A block that keeps its start and its length keeps its registers and its handshake.
  void configure(const Device& device);
  void port_lost(Time now);
  // Call it while the port is up, before anything else that happens at that time.
  void expire(Time now);
  std::optional<Time> next_expiry() const;

  std::optional<Values> master_read(const RegisterRange& range, Time now);
  void master_write(unsigned first, ValueView words, Time now);

  // Takes a well-formed request. A write is applied whole, or not at all.
  Outcome serve(const Pdu& request, Time now);

 private:
  // As much of a range as lies in one block, or in none.
  struct Part {
    Block* block = nullptr;
    RegisterRange range;

    ValueView of(ValueView words, unsigned first) const {
      return words.subspan(range.first - first, range.count);
    }
  };

  std::vector<Part> split(RegisterRange range);
  std::optional<Values> master_view(const Part& part, Time now) const;
  static Outcome client_read(const std::vector<Part>& parts, Time now);
  static Outcome client_write(const std::vector<Part>& parts, const Pdu& request, Time now);
  void set_state(DeviceState state, Time now);
  void report_modules();
  void report_stray(unsigned address);

  Device device_;
  DeviceStats& stats_;
  LineObserver& observer_;
  std::vector<Block> blocks_;  // ascending
  // Only the master sees these: nothing tells whether the module behind them is alive.
  RegisterStore unlisted_;
  std::set<unsigned> strays_;
  std::optional<Time> quiet_since_;
};

}  // namespace gate485::sif
