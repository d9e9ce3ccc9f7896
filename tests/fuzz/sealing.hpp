#pragma once

#include <numeric>

#include "protocol/protocol.hpp"
#include "protocol/rtu.hpp"

namespace gate485::fuzz {

// A frame with a valid check sum around any body, which a fuzzer would rarely find by itself.
inline Bytes sealed(Protocol protocol, std::uint8_t address, ByteView body) {
  const auto negated_sum = [](ByteView bytes) {
    return -std::accumulate(bytes.begin(), bytes.end(), 0U) & 0xFF;
  };
  Bytes frame;
  if (protocol == Protocol::ascii) {
    frame.push_back(':');
    append_hex(frame, address, 2);
    for (const auto byte : body) append_hex(frame, byte, 2);
    append_hex(frame, (negated_sum(body) - address) & 0xFF, 2);
    append(frame, "\r\n");
  } else if (protocol == Protocol::shinko) {
    frame = {body.size() == 1 ? std::uint8_t{0x15} : std::uint8_t{0x06},
             static_cast<std::uint8_t>(address + 0x20)};
    append(frame, body);
    append_hex(frame, negated_sum(ByteView(frame).subspan(1)), 2);
    frame.push_back(0x03);
  } else if (protocol == Protocol::henix) {
    frame = {0x02};
    append_hex(frame, address / 10 * 16 + address % 10, 2);
    append(frame, body);
    frame.push_back(0x03);
    frame.push_back(std::accumulate(frame.begin(), frame.end(), std::uint8_t{}, std::bit_xor{}));
  } else {
    frame = rtu::frame(address, body);
  }
  return frame;
}

}  // namespace gate485::fuzz
