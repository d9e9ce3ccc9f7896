#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace gate485 {

using namespace std::chrono_literals;

using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;
using Duration = std::chrono::nanoseconds;

// Earlier than any event, yet safe to add to and subtract from.
inline constexpr Time long_ago{-std::chrono::hours(24 * 365)};

// The earliest of several deadlines, if there is any.
class Alarm {
 public:
  void at(Time time) {
    if (!time_ || time < *time_) time_ = time;
  }
  void at(std::optional<Time> time) {
    if (time) at(*time);
  }
  std::optional<Time> time() const { return time_; }

 private:
  std::optional<Time> time_;
};

// When to set a timer for `time`. A processor wakes later from a long sleep than from a short one,
// so a long one ends `last_stretch` early, and the caller then sleeps the rest.
inline Time first_wake(Time time, Time now, Duration last_stretch) {
  return time - now > 2 * last_stretch ? time - last_stretch : time;
}

inline double seconds(Duration duration) {
  return std::chrono::duration<double>(duration).count();
}

// As a configuration file writes it: "1.75ms", "5s".
std::string to_string(Duration duration);

}  // namespace gate485
