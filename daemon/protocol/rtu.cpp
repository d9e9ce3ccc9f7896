#include "protocol/rtu.hpp"

#include <algorithm>
#include <boost/crc.hpp>

#include "protocol/pdu_rules.hpp"

namespace gate485::rtu {
namespace {

constexpr std::size_t shortest_frame = 1 + overhead;
constexpr std::uint8_t last_address = 247;
// After a frame of unknown length. Each one more is another chance of a false CRC.
constexpr std::size_t most_trailing_strays = 4;

std::uint16_t crc(ByteView bytes) {
  boost::crc_optimal<16, 0x8005, 0xFFFF, 0, true, true> sum;
  sum.process_bytes(bytes.data(), bytes.size());
  return static_cast<std::uint16_t>(sum.checksum());
}

Pdu pdu_of(ByteView frame) {
  return Pdu(frame.subspan(1, frame.size() - overhead));
}

// The longest valid frame wins, because a CRC can end in 00 and is then also valid without it.
Match match_open_ended(ByteView heard, const Pdu& request) {
  for (std::size_t strays = 0; strays <= most_trailing_strays; ++strays) {
    if (heard.size() < shortest_frame + strays) break;
    const auto candidate = heard.first(heard.size() - strays);
    if (candidate.size() > max_frame_size || !crc_fits(candidate)) continue;
    // In a short frame, the CRC may have stood in for a field that the reply must repeat.
    const auto pdu = pdu_of(candidate);
    if (reply_fits(request, pdu.bytes())) return {Match::open_ended, candidate.size(), pdu};
  }
  return {heard.size() < max_frame_size ? Match::partial : Match::none};
}

Match match_known(ByteView heard, const PduLength& length) {
  if (length.kind == PduLength::need_more) return {Match::partial};
  const auto size = length.size + overhead;
  if (heard.size() < size) return {Match::partial, size};
  if (!crc_fits(heard.first(size))) return {Match::damaged, size};
  return {Match::complete, size, pdu_of(heard.first(size))};
}

class RtuCodec final : public Codec {
 public:
  Bytes encode(Target target, const Pdu& request) const override {
    return frame(number(target.address), request.bytes());
  }

  Bytes echo_probe(Target target) const override {
    auto probe = encode(target, read_request({Table::holding, 0, 1}));
    probe.back() ^= 0xFF;
    return probe;
  }

  Match match_reply(ByteView heard, Target target, const Pdu& request) const override {
    if (heard[0] != number(target.address)) return {};
    const auto length = reply_start_fits(request, heard.subspan(1));
    if (!length) return {};
    return length->kind == PduLength::unknown ? match_open_ended(heard, request)
                                              : match_known(heard, *length);
  }

  Match match_any(ByteView heard) const override {
    if (heard[0] == 0 || heard[0] > last_address) return {};
    const auto length = reply_length(heard.subspan(1));
    if (length.kind == PduLength::unknown || length.size > Pdu::max_size) return {};
    return match_known(heard, length);
  }

  Duration silent_interval(const LineSettings& line) const override {
    if (line.baud > 19200) return 1750us;
    const auto bits = std::max(line.bits_per_character(), 11U);
    return (Duration(3500ms) * bits + Duration(line.baud - 1)) / line.baud;
  }

  std::size_t read_cost(const RegisterRange& range) const override {
    return 13 + (holds_bits(range.table) ? (range.count + 7) / 8 : 2 * range.count);
  }
};

}  // namespace

const Codec& codec() {
  static const RtuCodec instance;
  return instance;
}

Bytes frame(std::uint8_t address, ByteView pdu) {
  Bytes bytes{address};
  append(bytes, pdu);
  const auto sum = crc(bytes);
  bytes.push_back(static_cast<std::uint8_t>(sum));
  bytes.push_back(static_cast<std::uint8_t>(sum >> 8));
  return bytes;
}

bool crc_fits(ByteView frame) {
  return frame.size() >= shortest_frame && crc(frame) == 0;
}

}  // namespace gate485::rtu
