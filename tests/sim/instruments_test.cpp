#include <gtest/gtest.h>

#include <map>

#include "sim/slave.hpp"
#include "support/frames.hpp"

namespace gate485::sim {
namespace {

using namespace test;

struct Step {
  std::string_view request;
  std::string_view reply;
};

void expect_answers(Slave& slave, std::initializer_list<Step> steps) {
  for (const auto& step : steps) {
    EXPECT_EQ(slave.instrument().answer(pdu(step.request)), pdu(step.reply)) << step.request;
  }
}

void expect_answers(std::string_view spec, std::initializer_list<Step> steps) {
  Slave slave(parse_slave(spec));
  expect_answers(slave, steps);
}

Bytes reply_to(Slave& slave, const Bytes& request) {
  return slave.hear(request).value_or(Response{}).frame;
}

// The manuals' two refusals are of requests that succeed in their other examples.
Bytes reply_as_in_the_manual(Slave& slave, const ExampleFrames& row) {
  if (row.what.find("out of range") != std::string::npos) {
    slave.instrument().force(Table::holding, 0x0003, 400);
  }
  return reply_to(slave, row.request);
}

TEST(SimulatedInstruments, AnswerTheManualsExamples) {
  std::size_t checked = 0;
  for (const std::string protocol : {"rtu", "ascii", "shinko", "henix"}) {
    std::map<std::string, Slave> slaves;
    for (const auto& row : example_frames(protocol)) {
      if (row.what.find("no such item") != std::string::npos) continue;
      const bool at_zero = row.what.find("address 0") != std::string::npos;
      const auto* address = protocol == "henix" ? ":2" : at_zero ? ":0" : ":1";
      const auto spec = row.instrument + ":" + protocol + address;
      auto& slave = slaves.try_emplace(spec, parse_slave(spec)).first->second;
      EXPECT_EQ(reply_as_in_the_manual(slave, row), row.reply) << spec << " " << row.what;
      ++checked;
    }
  }
  EXPECT_EQ(checked, 29U);
}

TEST(SimulatedInstruments, RefuseAMissingItemWithTheManualsFrame) {
  Slave rtu(parse_slave("wil-101-tu:rtu:1"));
  Slave ascii(parse_slave("wil-101-tu:ascii:1"));
  EXPECT_EQ(reply_to(rtu, hex("010300010001D5CA")), hex("018302C0F1"));
  EXPECT_EQ(reply_to(ascii, text(":010300010001FA\r\n")), text(":0183027A\r\n"));
}

TEST(SimulatedInstruments, IgnoreOtherProtocolsOtherAddressesAndDamage) {
  for (const std::string own : {"rtu", "ascii", "shinko", "henix"}) {
    const auto model = (own == "henix" ? "md65:" : "bcx2:") + own;
    Slave slave(parse_slave(model + (own == "henix" ? ":2" : ":1")));
    Slave neighbour(parse_slave(model + ":7"));
    for (const std::string protocol : {"rtu", "ascii", "shinko", "henix"}) {
      for (auto row : example_frames(protocol)) {
        EXPECT_FALSE(neighbour.hear(row.request)) << own << " heard " << row.what;
        if (protocol == own) row.request[own == "henix" ? 0 : 5] ^= 1;
        EXPECT_FALSE(slave.hear(row.request)) << own << " heard " << row.what;
      }
    }
  }
}

TEST(SimulatedInstruments, ObeyABroadcastInSilence) {
  for (const auto& [spec, frame] : {std::pair{"bcx2:rtu:5", hex("00 06 0001 0064 D830")},
                                    {"bcx2:ascii:5", text(":00060001006495\r\n")},
                                    {"bcx2:shinko:5", text("\x02\x7F P0001006486\x03")}}) {
    Slave slave(parse_slave(spec));
    EXPECT_EQ(reply_to(slave, frame), Bytes{}) << spec;
    expect_answers(slave, {{"03 0001 0001", "03 02 0064"}});
  }
}

TEST(SimulatedGeneric, HasEveryStandardFunction) {
  expect_answers("generic:rtu:2",
                 {{"03 0001 0002", "03 04 07D1 07D2"},
                  {"04 0000 0001", "04 02 2EE0"},
                  {"02 0000 0009", "02 02 AA 00"},
                  {"05 0000 FF00", "05 0000 FF00"},
                  {"0F 0002 0002 01 03", "0F 0002 0002"},
                  {"01 0000 0004", "01 01 0D"},
                  {"07", "07 0D"},
                  {"0B", "0B 0000 0007"},
                  {"0C", "0C 06 0000 0007 0007"},
                  {"11", "11 02 02 FF"},
                  {"10 0000 0002 04 0001 0012", "10 0000 0002"},
                  {"16 0001 00F2 0025", "16 0001 00F2 0025"},
                  {"18 0000", "18 0004 0001 0017"},
                  {"17 0001 0002 0002 0001 02 ABCD", "17 04 0017 ABCD"},
                  {"15 09 06 0001 0005 0001 BEEF", "15 09 06 0001 0005 0001 BEEF"},
                  {"14 0E 06 0001 0005 0001 06 0002 0005 0001", "14 08 03 06 BEEF 03 06 0000"},
                  {"14 07 06 0003 0000 0001", "94 02"},
                  {"08 0000 1234", "08 0000 1234"},
                  {"2B 0E 04 02", "2B 0E 04 81 00 00 01 02 01 31"},
                  {"03 270F 0002", "83 02"},
                  {"41 00", "C1 01"}});
}

TEST(SimulatedGeneric, OnlyListensUntilItIsRestarted) {
  Slave slave(parse_slave("generic:rtu:1"));
  for (const auto* request : {"08 0004 0000", "07", "08 0001 0000"}) {
    EXPECT_FALSE(slave.instrument().answer(pdu(request))) << request;
  }
  expect_answers(slave, {{"07", "07 00"}});
}

TEST(SimulatedQtc1, KeepsItsLimitsAndRefusals) {
  Slave slave(parse_slave("qtc1:rtu:1"));
  const auto write = [&](std::size_t count) {
    return slave.instrument().answer(write_many_request(Table::holding, 0x9C, Values(count, 7)));
  };
  EXPECT_EQ(write(20), pdu("10 009C 0014"));
  EXPECT_EQ(write(21), pdu("90 03"));
  expect_answers(slave, {{"03 009C 0001", "03 02 0000"},
                         {"03 0000 0065", "83 03"},
                         {"03 0410 0001", "83 02"},
                         {"04 03E8 0001", "84 01"},
                         {"06 03E8 0001", "86 02"},
                         {"06 0014 0064", "86 11"},
                         {"06 0009 0001", "06 0009 0001"},
                         {"06 0005 0000", "86 11"},
                         {"03 03F4 0002", "03 04 0001 0003"},
                         {"06 00CA 0002", "06 00CA 0002"},
                         {"03 0019 0002", "03 04 0258 0000"}});
}

TEST(SimulatedQdm1, ShowsItsOutputsAsBitsAndAsAWord) {
  expect_answers("qdm1:rtu:1", {{"05 000F FF00", "05 000F FF00"},
                                {"0F 0000 0002 01 02", "0F 0000 0002"},
                                {"03 0403 0002", "03 04 0000 8002"},
                                {"01 0000 0010", "01 02 02 80"},
                                {"02 0000 0002", "02 01 01"},
                                {"01 0000 0011", "81 02"}});
}

TEST(SimulatedBcx2, KeepsItsLimitsAndRefusals) {
  Slave slave(parse_slave("bcx2:rtu:1"));
  expect_answers(slave, {{"03 0001 0065", "83 03"},
                         {"03 008C 0002", "83 02"},
                         {"03 00E0 0002", "83 02"},
                         {"10 00E0 0001 02 0000", "90 02"},
                         {"03 00E9 0001", "83 02"},
                         {"03 0110 0002", "83 02"},
                         {"04 0100 0001", "04 02 0258"},
                         {"06 000F 0064", "06 000F 0064"},
                         {"03 1003 0001", "03 02 0064"},
                         {"06 00E6 0001", "06 00E6 0001"},
                         {"06 00E6 0001", "86 11"},
                         {"06 00FE 0001", "86 03"},
                         {"2B 0F 04 00", "AB 01"}});
  slave.instrument().use_keys(true);
  expect_answers(slave, {{"06 00FF 0001", "86 12"}, {"03 010D 0001", "03 02 8200"}});
  slave.instrument().use_keys(false);
  expect_answers(slave, {{"06 00FF 0001", "06 00FF 0001"}, {"03 010D 0001", "03 02 0200"}});
}

TEST(SimulatedInstruments, TakeOneItemAtATimeWhereTheRealOnesDo) {
  for (const std::string model : {"bcx2-jc", "wil-101-tu"}) {
    expect_answers(
        model + ":rtu:1",
        {{"03 0080 0002", "83 03"}, {"10 0006 0001 02 0001", "90 01"}, {"03 0083 0001", "83 02"}});
    Slave slave(parse_slave(model + ":shinko:1"));
    EXPECT_EQ(reply_to(slave, text("\x02! $0080000112\x03")), text("\x15!1AE\x03"));
  }
}

TEST(SimulatedOven, FollowsItsSetPoint) {
  Slave slave(parse_slave("bcx2:rtu:1"));
  const auto temperature_at = [&](Duration time) {
    slave.move_to(Time{time});
    return slave.instrument().answer(pdu("03 0100 0001")).value_or(pdu("03 02 0000")).word(2);
  };
  EXPECT_EQ(temperature_at(0s), 600);
  expect_answers(slave, {{"06 0001 0320", "06 0001 0320"}});
  EXPECT_NEAR(temperature_at(10s), 726, 3);
  EXPECT_NEAR(temperature_at(100s), 800, 2);
}

TEST(SimulatedMeter, NeedsPermissionAndWholeSlotsInRtu) {
  expect_answers("md65:rtu:1", {{"03 0000 0004", "03 08 2030 3030 3336 3536"},
                                {"03 0000 0008", "83 03"},
                                {"03 0001 0004", "83 02"},
                                {"03 0020 0004", "83 02"},
                                {"02 0000 0005", "82 03"},
                                {"10 0004 0004 08 202D 3030 3030 3031", "90 04"},
                                {"05 0000 FF00", "05 0000 FF00"},
                                {"10 0004 0004 08 202D 3030 3030 3031", "10 0004 0004"},
                                {"02 0000 0008", "02 01 02"}});
}

TEST(SimulatedMeter, GivesTheResponseCodes) {
  Meter meter(Meter::Kind::md65);
  for (const auto& [request, reply] : {Step{"110000001", "17"},
                                       {"1F", "00"},
                                       {"110100000", "18"},
                                       {"11000x001", "14"},
                                       {"07", "17"},
                                       {"1C", "17"},
                                       {"14-000005", "00"},
                                       {"04", "00-000005"},
                                       {"09", "000000001"}}) {
    EXPECT_EQ(meter.converse(request, true), reply) << request;
  }
  meter.use_keys(true);
  EXPECT_EQ(meter.converse("00", true), "11");
}

TEST(SimulatedMeter, ChecksTheBccUnlessSetNotTo) {
  Slave with(parse_slave("md65:henix:2"));
  Slave without(parse_slave("md65:henix:2,no-bcc"));
  EXPECT_EQ(reply_to(with, hex("02 3032 3030 03 04")), hex("02 3032 3132 03 00"));
  EXPECT_EQ(reply_to(with, hex("02 3032 3030 03")), hex("02 3032 3132 03 00"));
  EXPECT_EQ(reply_to(with, hex("02 3032 3031 03 02")).size(), 14U);
  EXPECT_EQ(reply_to(without, hex("02 3032 3030 03")), hex("02 3032 3030 30303033363536 03"));
}

TEST(SlaveSpec, TakesOptionsAndRefusesWhatCannotBeSet) {
  const auto spec = parse_slave("bcx2:shinko:0@19200,8N2,delay=40");
  EXPECT_EQ(to_string(spec.line), "19200 8N2");
  EXPECT_EQ(spec.delay, 40ms);
  for (const auto* bad : {"", "oven:rtu:1", "qtc1:ascii:1", "qtc1:rtu:17", "generic:rtu:0",
                          "generic:rtu:1@0", "generic:rtu:1,9N1", "generic:rtu:1,fast"}) {
    EXPECT_THROW(parse_slave(bad), std::invalid_argument) << bad;
  }
}

}  // namespace
}  // namespace gate485::sim
