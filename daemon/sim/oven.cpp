#include "sim/oven.hpp"

#include <algorithm>
#include <cmath>

#include "sim/instrument.hpp"

namespace gate485::sim {

void Oven::advance(Duration elapsed, int set_point, bool heating) {
  // Far quicker than a real oven, so that someone watching sees it follow.
  constexpr Duration time_constant = 10s;
  age_ += elapsed;
  tuning_left_ = std::max(tuning_left_ - elapsed, Duration::zero());
  const double target = heating ? std::max(set_point, room) : room;
  temperature_ += (target - temperature_) * -std::expm1(-seconds(elapsed) / seconds(time_constant));
  const double demand = (target - room) * 0.7 + (target - static_cast<double>(temperature())) * 10;
  output_ = heating ? std::clamp(std::lround(demand), 0L, 1000L) : 0;
}

long Oven::temperature() const {
  return std::lround(temperature_ + 2 * swing(age_, 17s));
}

}  // namespace gate485::sim
