#pragma once

#include <cstdint>
#include <vector>

#include "scan/identification.hpp"

namespace gate485::scan {

// A HENIX meter in RTU ignores a request that follows any reply sooner.
inline constexpr Duration henix_meter_gap = 30ms;

struct Finding {
  Place place;
  bool bcc = true;
  Duration reply_time{};
  Identity identity;
};

// What was heard and is no find.
struct Clues {
  std::uint64_t garbage_bytes = 0;
  std::uint64_t unexpected_frames = 0;
  std::vector<Place> garbled;      // the first few of each
  std::vector<Place> unconfirmed;  // a reply came once, and not when asked again
};

struct Progress {
  std::size_t done = 0;
  std::size_t total = 0;
  Duration time_left{};
  Place place;
  std::size_t found = 0;
  bool past_finds = false;  // only settings without a find are left

  std::size_t percent() const { return total == 0 ? 0 : 100 * done / total; }
};

}  // namespace gate485::scan
