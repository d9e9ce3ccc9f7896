#pragma once

#include "protocol/codec.hpp"

namespace gate485 {

// Finds the end of a frame of printable characters that heard[0] starts and `end` closes.
// The result is none, partial, or complete with a size that includes both.
Match delimit_text(ByteView heard, std::uint8_t end, std::size_t max_size);

// The low byte of the plain sum.
std::uint8_t byte_sum(ByteView bytes);

}  // namespace gate485
