#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "base/time.hpp"

namespace gate485::monitor {

// Sums for each of the last `Count` periods. Events move it on, so it needs no timer.
template <typename Sum, std::int64_t Count, std::int64_t Seconds>
class Buckets {
 public:
  static constexpr Duration period = std::chrono::seconds(Seconds);

  // When the oldest bucket that counts at `now` began.
  static Time start(Time now) { return Time((index(now) - Count + 1) * period); }
  static Time end_of_bucket(Time time) { return Time((index(time) + 1) * period); }

  Sum& at(Time time) {
    const auto wanted = index(time);
    for (auto i = std::max(newest_, wanted - Count) + 1; i <= wanted; ++i) sums_[slot(i)] = {};
    newest_ = std::max(newest_, wanted);
    return sums_[slot(std::max(wanted, newest_ - Count + 1))];
  }

  Sum get(Time time) const {
    const auto wanted = index(time);
    return wanted <= newest_ && wanted > newest_ - Count ? sums_[slot(wanted)] : Sum{};
  }

  Sum sum(Time from, Time now) const {
    Sum total{};
    for (auto time = from; time <= now; time = end_of_bucket(time)) total += get(time);
    return total;
  }
  Sum sum(Time now) const { return sum(start(now), now); }

  Buckets& operator+=(const Buckets& other) {
    for (auto i = other.newest_; i > std::max(newest_, other.newest_) - Count; --i) {
      at(Time(i * period)) += other.sums_[slot(i)];
    }
    return *this;
  }

  std::array<Sum, Count>& all() { return sums_; }

 private:
  static std::int64_t index(Time time) {
    using Period = std::chrono::duration<std::int64_t, std::ratio<Seconds>>;
    return std::chrono::floor<Period>(time.time_since_epoch()).count();
  }
  static std::size_t slot(std::int64_t i) {
    return static_cast<std::size_t>((i % Count + Count) % Count);
  }

  std::array<Sum, Count> sums_{};
  std::int64_t newest_ = index(long_ago);
};

template <typename Sum>
using LastMinute = Buckets<Sum, 4, 15>;
template <typename Sum>
using LastTwoMinutes = Buckets<Sum, 4, 30>;

}  // namespace gate485::monitor
