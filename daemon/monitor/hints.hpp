#pragma once

#include <vector>

#include "monitor/status.hpp"

namespace gate485::monitor {

// The causes that recent counters point to, errors first. At most one of a kind for each bus.
std::vector<Hint> find_hints(const Status& status);

}  // namespace gate485::monitor
