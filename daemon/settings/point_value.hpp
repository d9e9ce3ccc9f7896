#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "protocol/pdu.hpp"
#include "settings/profile.hpp"
#include "settings/values.hpp"

// Between a point's registers and what people read and type.
namespace gate485 {

// `registers` are those of point.range.
std::int64_t point_number(const Point& point, ValueView registers);
// "-15", "run (1)", "output-1,changed-by-keys (0x8001)". A bit with no name is "bit-4".
std::string point_text(const Point& point, ValueView registers);

// A whole number, a value's name, or the names of bits with commas between them.
Parsed<Values> parse_point_value(const Point& point, std::string_view text);
// For a register of unknown type, which may be signed or not.
Parsed<Values> parse_register_value(std::string_view text);

}  // namespace gate485
