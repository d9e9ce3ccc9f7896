#pragma once

#include "sabotage.hpp"
#include "world.hpp"

namespace gate485::simulation {

// Runs the plant that this seed stands for: through its faults, then on a healthy line until the
// gateway must have recovered, then with no more requests until all is quiet. Throws Violation.
// A trace, if one is wanted, starts with a description of the plant.
void run_scenario(std::uint64_t seed, Sabotage sabotage, Counts& counts,
                  std::vector<std::string>* trace);

}  // namespace gate485::simulation
