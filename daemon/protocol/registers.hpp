#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace gate485 {

// The id that a client uses, and the address on the wire that it is routed to.
enum class UnitId : std::uint8_t {};
enum class SlaveAddress : std::uint8_t {};

constexpr std::uint8_t number(UnitId unit) {
  return static_cast<std::uint8_t>(unit);
}
constexpr std::uint8_t number(SlaveAddress address) {
  return static_cast<std::uint8_t>(address);
}

enum class Table { holding, input, coil, discrete };

constexpr bool holds_bits(Table table) {
  return table == Table::coil || table == Table::discrete;
}

// Registers or bits of one table, by wire address.
struct RegisterRange {
  Table table = Table::holding;
  unsigned first = 0;
  unsigned count = 0;

  static constexpr unsigned table_size = 0x10000;

  constexpr unsigned end() const { return first + count; }
  constexpr bool contains(const RegisterRange& other) const {
    return table == other.table && first <= other.first && other.end() <= end();
  }
  constexpr bool overlaps(const RegisterRange& other) const {
    return table == other.table && first < other.end() && other.first < end();
  }
  // The smallest range that holds both.
  RegisterRange hull(const RegisterRange& other) const;
  auto operator<=>(const RegisterRange&) const = default;
};

std::string_view to_string(Table table);
// "holding 0x0100-0x010E"
std::string to_string(const RegisterRange& range);

}  // namespace gate485
