#pragma once

#include "bridge/plan.hpp"

namespace gate485 {

// Serves a HENIX meter's map and the numeric view of it from whole slots.
Fitted fit_henix(const Device& device, const Pdu& request);

// The reads that the meter needs to cover as much of this range as it has.
std::vector<RegisterRange> henix_wire_ranges(const Device& device, const RegisterRange& range);

}  // namespace gate485
