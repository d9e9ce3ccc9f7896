#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/gtest.h>

#include "protocol/pdu.hpp"
#include "support/frames.hpp"

// Each draws from RapidCheck's current case, so that a failure shrinks.
namespace gate485::test {

// Both ends included, and either may come in the very first cases.
inline unsigned between(std::size_t least, std::size_t most) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(static_cast<unsigned>(least),
                                                             static_cast<unsigned>(most) + 1));
}

inline std::uint8_t any_byte() {
  return static_cast<std::uint8_t>(between(0, 0xFF));
}

inline Bytes any_bytes(std::size_t least, std::size_t most) {
  Bytes bytes(between(least, most));
  for (auto& byte : bytes) byte = any_byte();
  return bytes;
}

inline Values any_values(const RegisterRange& range) {
  Values values(range.count);
  const auto bits = holds_bits(range.table);
  // Bits come from one word, since drawing two thousand of them is slow.
  const auto pattern = between(0, 0xFFFF);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = static_cast<std::uint16_t>(bits ? pattern >> i % 13 & 1 : between(0, 0xFFFF));
  }
  return values;
}

inline RegisterRange any_range(Table table, unsigned most) {
  const auto count = between(0, 1) == 0 ? between(1, 3) : between(1, most);
  return {table, between(0, RegisterRange::table_size - count), count};
}

}  // namespace gate485::test
