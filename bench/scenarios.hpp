#pragma once

#include <span>
#include <string>
#include <vector>

#include "bench/plant.hpp"

namespace gate485::bench {

struct Figure {
  enum Bound { none, at_least, at_most };

  std::string name;
  double value = 0;
  Bound bound = none;
  double target = 0;
};

using Figures = std::vector<Figure>;

struct Scenario {
  std::string name;
  bool suits_peer;
  bool by_default;
  Figures (*run)(const Contender&);
};

std::span<const Scenario> scenarios();

}  // namespace gate485::bench
