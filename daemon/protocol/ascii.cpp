#include "protocol/ascii.hpp"

#include "protocol/pdu_rules.hpp"
#include "protocol/text_frame.hpp"

namespace gate485::ascii {
namespace {

// Up to and with the CR: a colon, then address, PDU and LRC in pairs.
constexpr std::size_t max_text_size = 2 + 2 * (Pdu::max_size + 2);

Bytes frame(Target target, const Pdu& pdu, std::uint8_t lrc_error = 0) {
  Bytes plain{number(target.address)};
  append(plain, pdu.bytes());
  plain.push_back(static_cast<std::uint8_t>(lrc_error - byte_sum(plain)));
  Bytes text{':'};
  for (const auto byte : plain) append_hex(text, byte, 2);
  append(text, "\r\n");
  return text;
}

struct Parsed {
  Match::Kind kind = Match::none;
  std::size_t size = 0;
  Bytes plain;  // as far as it has come: address, PDU, LRC

  ByteView pdu() const { return ByteView(plain).subspan(1, plain.size() - 2); }
};

Parsed parse(ByteView heard) {
  if (heard[0] != ':') return {};
  const auto text = delimit_text(heard, '\r', max_text_size);
  if (text.kind == Match::none) return {};
  const auto digits =
      heard.subspan(1, text.kind == Match::complete ? text.size - 2 : heard.size() - 1);

  Parsed parsed{Match::partial};
  for (std::size_t i = 0; i + 1 < digits.size(); i += 2) {
    const auto byte = parse_hex(digits.subspan(i, 2));
    if (!byte) return {};
    parsed.plain.push_back(static_cast<std::uint8_t>(*byte));
  }
  if (text.kind == Match::partial || heard.size() == text.size) return parsed;
  if (heard[text.size] != '\n' || digits.size() % 2 != 0 || parsed.plain.size() < 3) return {};
  parsed.size = text.size + 1;
  parsed.kind = byte_sum(parsed.plain) == 0 ? Match::complete : Match::damaged;
  return parsed;
}

class AsciiCodec final : public Codec {
 public:
  Bytes encode(Target target, const Pdu& request) const override { return frame(target, request); }

  // Also without its colon: after one whole frame with a wrong LRC, pymodbus 3.0 answers no more.
  Bytes echo_probe(Target target) const override {
    const auto probe = frame(target, read_request({Table::holding, 0, 1}), 1);
    return {probe.begin() + 1, probe.end()};
  }

  Match match_reply(ByteView heard, Target target, const Pdu& request) const override {
    const auto parsed = parse(heard);
    if (parsed.plain.empty()) return {parsed.kind};
    if (parsed.plain[0] != number(target.address)) return {};
    if (!reply_start_fits(request, ByteView(parsed.plain).subspan(1))) return {};
    if (parsed.kind != Match::complete) return {parsed.kind, parsed.size};
    if (!reply_fits(request, parsed.pdu())) return {};
    return {Match::complete, parsed.size, Pdu(parsed.pdu())};
  }

  Match match_any(ByteView heard) const override {
    const auto parsed = parse(heard);
    return {parsed.kind, parsed.size};
  }

  Duration longest_pause(const LineSettings& line) const override {
    return 1s + Codec::longest_pause(line);
  }

  std::size_t read_cost(const RegisterRange& range) const override {
    return 28 + 2 * (holds_bits(range.table) ? (range.count + 7) / 8 : 2 * range.count);
  }
};

}  // namespace

const Codec& codec() {
  static const AsciiCodec instance;
  return instance;
}

}  // namespace gate485::ascii
