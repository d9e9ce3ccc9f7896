#pragma once

#include <string>

#include "base/time.hpp"

namespace gate485 {

enum class Parity : char { none = 'N', even = 'E', odd = 'O' };

struct CharacterFormat {
  unsigned data_bits = 8;
  Parity parity = Parity::even;
  unsigned stop_bits = 1;

  auto operator<=>(const CharacterFormat&) const = default;
};

struct LineSettings {
  unsigned baud = 9600;
  CharacterFormat format;

  unsigned bits_per_character() const;
  // How long this many characters take on the wire.
  Duration wire_time(std::size_t characters) const;
  // A receiver checks only the first stop bit, so it cannot tell such settings apart.
  LineSettings ignoring_stop_bits() const;

  auto operator<=>(const LineSettings&) const = default;
};

std::string to_string(const CharacterFormat& format);  // "8E1"
std::string to_string(const LineSettings& line);       // "9600 8E1"

}  // namespace gate485
