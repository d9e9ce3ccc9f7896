#pragma once

#include "protocol/codec.hpp"

namespace gate485::rtu {

// Address, PDU and CRC.
inline constexpr std::size_t overhead = 3;
inline constexpr std::size_t max_frame_size = Pdu::max_size + overhead;

const Codec& codec();

Bytes frame(std::uint8_t address, ByteView pdu);
bool crc_fits(ByteView frame);

}  // namespace gate485::rtu
