#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gate485 {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

// Words are big-endian throughout.
inline std::uint16_t word_at(ByteView bytes, std::size_t offset) {
  return static_cast<std::uint16_t>(bytes[offset] << 8 | bytes[offset + 1]);
}
void append_word(Bytes& out, std::uint16_t word);
void append(Bytes& out, ByteView more);
void append(Bytes& out, std::string_view text);
bool equal(ByteView a, ByteView b);
std::size_t common_prefix(ByteView a, ByteView b);

// Hexadecimal as the text protocols send it: upper case out, either case in.
void append_hex(Bytes& out, unsigned value, int digits);
std::optional<unsigned> parse_hex(ByteView digits);

// "01 03 00 0A", for people.
std::string hex_dump(ByteView bytes);

}  // namespace gate485
