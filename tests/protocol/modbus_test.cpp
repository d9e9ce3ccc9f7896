#include <gtest/gtest.h>

#include "protocol/ascii.hpp"
#include "protocol/pdu_rules.hpp"
#include "protocol/rtu.hpp"
#include "support/frames.hpp"

namespace gate485::test {
namespace {

constexpr Target slave_1{SlaveAddress{1}};

void expect_examples(const std::string& protocol, const Codec& codec, std::size_t count,
                     Pdu (*pdu_of)(ByteView frame)) {
  const auto rows = example_frames(protocol);
  ASSERT_EQ(rows.size(), count);
  for (const auto& row : rows) {
    SCOPED_TRACE(row.what);
    const auto request = pdu_of(row.request);
    EXPECT_FALSE(malformed(request));
    EXPECT_EQ(codec.encode(slave_1, request), row.request);
    for (std::size_t size = 1; size < row.reply.size(); ++size) {
      EXPECT_EQ(codec.match_reply(ByteView(row.reply).first(size), slave_1, request).kind,
                Match::partial);
    }
    const auto match = codec.match_reply(row.reply + row.reply, slave_1, request);
    EXPECT_EQ(match.size, row.reply.size());
    EXPECT_EQ(match.reply, pdu_of(row.reply));
    EXPECT_EQ(codec.match_reply(row.reply, {SlaveAddress{2}}, request).kind, Match::none);
  }
}

TEST(Rtu, MatchesTheManualsByteForByte) {
  expect_examples("rtu", rtu::codec(), 16,
                  [](ByteView frame) { return Pdu(frame.subspan(1, frame.size() - 3)); });
}

TEST(Ascii, MatchesTheManualsByteForByte) {
  expect_examples("ascii", ascii::codec(), 7, [](ByteView frame) {
    return pdu(std::string(frame.begin() + 3, frame.end() - 4));
  });
}

TEST(Ascii, AcceptsLowerCase) {
  const auto match =
      ascii::codec().match_reply(text(":0103020258a0\r\n"), slave_1, pdu("0301000001"));
  EXPECT_EQ(match.reply, pdu("03020258"));
}

TEST(Rtu, TheSilentIntervalCountsAtLeastElevenBitsAndIsFixedAboveNineteenThousand) {
  const auto& codec = rtu::codec();
  EXPECT_EQ(codec.silent_interval({9600, {8, Parity::none, 1}}), 4'010'417ns);
  EXPECT_EQ(codec.silent_interval({9600, {8, Parity::even, 2}}), 4375us);
  EXPECT_EQ(codec.silent_interval({19200}), 2'005'209ns);
  EXPECT_EQ(codec.silent_interval({38400}), 1750us);
}

TEST(Rtu, AFrameOfUnknownLengthKeepsACrcThatEndsInZero) {
  Bytes body = hex("41 07 00");
  while (rtu::frame(1, body).back() != 0) ++body.back();
  const auto match = rtu::codec().match_reply(rtu::frame(1, body), slave_1, pdu("41"));
  EXPECT_EQ(match.kind, Match::open_ended);
  EXPECT_EQ(match.reply, Pdu(body));
}

TEST(Rtu, ACrcDoesNotStandInForARepeatedField) {
  const auto too_short = rtu::frame(1, hex("2B"));
  ASSERT_EQ(too_short[2], 0x40);
  EXPECT_FALSE(rtu::codec().match_reply(too_short, slave_1, pdu("2B 40")).reply);
  EXPECT_EQ(rtu::codec().match_reply(rtu::frame(1, hex("2B 40")), slave_1, pdu("2B 40")).reply,
            pdu("2B 40"));
}

struct Exchange {
  const char* request;
  const char* reply;
  const char* misfit;
  bool write;
};

TEST(PduRules, KnowEveryStandardFunction) {
  const std::vector<Exchange> exchanges{
      {"01 0000 0009", "01 02 FF01", "01 01 FF", false},
      {"02 0000 0008", "02 01 FF", "01 01 FF", false},
      {"03 0000 0002", "03 04 00010002", "03 02 0001", false},
      {"04 0000 0001", "04 02 0001", "03 02 0001", false},
      {"05 0001 FF00", "05 0001 FF00", "05 0001 0000", true},
      {"06 0001 0002", "06 0001 0002", "06 0002 0002", true},
      {"07", "07 6D", "07 6D 00", false},
      {"08 0000 A537", "08 0000 A537", "08 0000 A538", false},
      {"08 000B 0000", "08 000B 0123", "08 000C 0123", true},
      {"0B", "0B FFFF 0108", "0B FFFF", false},
      {"0C", "0C 06 0000 0108 0121", "0C 07 0000 0108 0121", false},
      {"0F 0013 000A 02 CD01", "0F 0013 000A", "0F 0013 000B", true},
      {"10 0001 0001 02 000A", "10 0001 0001", "10 0002 0001", true},
      {"11", "11 02 01FF", "11 02 01", false},
      {"14 07 06 0004 0001 0002", "14 06 05 06 0DFE 0020", "14 04 03 06 0DFE", false},
      {"15 09 06 0004 0007 0001 06AF", "15 09 06 0004 0007 0001 06AF", "15 00", true},
      {"16 0004 00F2 0025", "16 0004 00F2 0025", "16 0004 00F2 0026", true},
      {"17 0003 0001 000E 0001 02 00FF", "17 02 00FE", "17 04 00FE 00FE", true},
      {"18 04DE", "18 0004 0001 01B8", "18 0006 0001 01B8", false},
      {"2B 0E 01 00", "2B 0E 01 01 00 00 01 00 01 41", "2B 0E 01 01 00 00 02 00 01 41", false},
      {"2B 0D 01", "2B 0D 01 02 03", "2B 0E 01 02 03", true},
      {"64 01", "64", "65", true},
  };
  for (const auto& exchange : exchanges) {
    SCOPED_TRACE(exchange.request);
    const auto request = pdu(exchange.request);
    EXPECT_FALSE(malformed(request));
    EXPECT_EQ(is_write(request), exchange.write);
    EXPECT_TRUE(reply_fits(request, hex(exchange.reply)));
    EXPECT_TRUE(reply_fits(request, exception_reply(request, ExceptionCode{0x77}).bytes()));
    EXPECT_FALSE(reply_fits(request, hex(exchange.misfit)));
  }
}

TEST(PduRules, MalformedRequestsGetTheirException) {
  for (const auto* request : {"03 0000", "03 0000 0001 00", "03 0000 0000", "03 0000 007E",
                              "01 0000 07D1", "07 00", "08 00", "10 0000 0002 02 0001",
                              "0F 0000 0009 01 FF", "10 0000 0001 02 00", "2B", "14 00"}) {
    EXPECT_EQ(malformed(pdu(request)), ExceptionCode::illegal_value) << request;
  }
  EXPECT_EQ(malformed(pdu("00")), ExceptionCode::illegal_function);
  EXPECT_EQ(malformed(pdu("83 02")), ExceptionCode::illegal_function);
}

}  // namespace
}  // namespace gate485::test
