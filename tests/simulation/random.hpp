#pragma once

#include <cstdint>
#include <initializer_list>

#include "base/time.hpp"

namespace gate485::simulation {

// SplitMix64. The standard distributions differ between libraries, and a seed must not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    auto z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
  }
  unsigned below(std::size_t count) { return static_cast<unsigned>(next() % count); }
  unsigned between(unsigned least, unsigned most) { return least + below(most - least + 1); }
  std::uint8_t byte() { return static_cast<std::uint8_t>(next()); }
  Duration within(Duration least, Duration most) {
    if (most <= least) return least;
    return least + Duration(next() % static_cast<std::uint64_t>((most - least).count()));
  }
  bool percent(double chance) { return below(1'000'000) < chance * 10'000; }

  template <typename T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  std::uint64_t state_;
};

}  // namespace gate485::simulation
