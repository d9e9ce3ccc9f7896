#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "base/time.hpp"

namespace gate485::sif {

// D registers, each with who wrote it and when. One that nobody wrote has no value, not zero.
// Users choose what a module transfers, so only its behaviour tells a reading from a setting.
class RegisterStore {
 public:
  explicit RegisterStore(Duration stale_after) : stale_after_(stale_after) {}
  void set_stale_after(Duration stale_after) { stale_after_ = stale_after; }

  // Nothing for a reading that has gone stale, either.
  std::optional<std::uint16_t> value(unsigned address, Time now) const;
  bool holds_reading(unsigned address) const;

  // What a module writes unasked is a reading. While it publishes, it writes both kinds.
  void put_reading(unsigned address, std::uint16_t value, Time now);
  void put_published(unsigned address, std::uint16_t value, Time now);
  void put_edit(unsigned address, std::uint16_t value, Time now);

  // Forgets clients' values, and the settings that were last published no later than `time`.
  void drop_unconfirmed(Time time);
  void clear() { cells_.clear(); }

 private:
  enum class Kind { reading, setting, edit };
  struct Cell {
    std::uint16_t value = 0;
    Kind kind = Kind::reading;
    Time written;
  };

  Duration stale_after_;
  std::map<unsigned, Cell> cells_;
};

}  // namespace gate485::sif
