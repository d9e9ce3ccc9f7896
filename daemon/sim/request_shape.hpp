#pragma once

#include <optional>

#include "protocol/pdu.hpp"

// How a slave checks a MODBUS request. This repeats protocol/pdu_rules.hpp on purpose: were the
// two sides of a test to share these rules, a mistake in them could not show.
namespace gate485::sim {

// The length of the PDU that starts with these bytes, where its function says.
std::optional<std::size_t> request_size(ByteView start);

// Whether a request of the right length has counts that the standard allows and that agree.
bool counts_are_valid(const Pdu& request);

}  // namespace gate485::sim
