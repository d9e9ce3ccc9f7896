#pragma once

#include <algorithm>

#include "base/time.hpp"

namespace gate485 {

// Allows a burst of events, then one per interval.
class RateLimit {
 public:
  RateLimit(int burst, Duration interval) : credit_(burst * interval), interval_(interval) {}

  bool allow(Time now) {
    const Time paid_until = std::max(paid_until_, now) + interval_;
    if (paid_until > now + credit_) return false;
    paid_until_ = paid_until;
    return true;
  }

 private:
  Duration credit_;
  Duration interval_;
  Time paid_until_ = long_ago;
};

}  // namespace gate485
