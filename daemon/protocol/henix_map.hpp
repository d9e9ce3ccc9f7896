#pragma once

#include <cstdint>
#include <optional>

#include "protocol/pdu.hpp"

// The MODBUS map of a HENIX meter, whichever protocol it speaks.
namespace gate485::henix {

inline constexpr unsigned slots = 11;
inline constexpr unsigned writable_slots = 8;
inline constexpr std::size_t value_size = 7;  // characters
inline constexpr unsigned text_width = 4;     // registers in a slot: a space and seven characters
inline constexpr unsigned number_width = 2;   // the same slot as a signed 32-bit number

inline constexpr RegisterRange text_view{Table::holding, 0, slots* text_width};
inline constexpr RegisterRange number_view{Table::holding, 0x0100, slots* number_width};
inline constexpr RegisterRange all_flags{Table::discrete, 0, 8};
// The HENIX procedure reads these two parts of the flags separately.
inline constexpr RegisterRange output_flags{Table::discrete, 0, 5};
inline constexpr RegisterRange lamp_flags{Table::discrete, 5, 3};
inline constexpr unsigned allow_writes_coil = 0;
inline constexpr unsigned reset_coil = 1;

constexpr RegisterRange slot_range(unsigned slot) {
  return {Table::holding, slot * text_width, text_width};
}

// Between a slot's registers and its seven characters.
Values slot_registers(ByteView characters);
std::optional<Bytes> slot_characters(ValueView registers);
bool is_value(ByteView characters);

// Nothing if the text is no number, or the number does not fit the text.
std::optional<std::int32_t> slot_number(ValueView registers);
std::optional<Values> number_slot(std::int32_t value);

}  // namespace gate485::henix
