#pragma once

#include "base/time.hpp"

namespace gate485::sim {

// One control loop and the oven that it heats, in whole degrees.
class Oven {
 public:
  static constexpr int room = 25;
  static constexpr int start = 600;

  void advance(Duration elapsed, int set_point, bool heating);
  long temperature() const;
  // The heater's share, in tenths of a percent.
  long output() const { return output_; }

  void tune(bool on) { tuning_left_ = on ? 60s : 0s; }
  bool is_tuning() const { return tuning_left_ > 0s; }

 private:
  double temperature_ = start;
  long output_ = 0;
  Duration age_{};
  Duration tuning_left_{};
};

}  // namespace gate485::sim
