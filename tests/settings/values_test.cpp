#include "settings/values.hpp"

#include "settings/loading.hpp"

namespace gate485::testing_settings {
namespace {

template <class T>
testing::AssertionResult says(const Parsed<T>& parsed, std::string_view part) {
  if (!parsed && parsed.error.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the error was: " << parsed.error;
}

TEST(Values, EverySpellingOfARegisterIsTheSameNumber) {
  for (const auto* text : {"256", "0x100", "0X0100", "0100H", "100h", " 256 ", "２５６"}) {
    EXPECT_EQ(parse_register(text).value, 256U) << text;
  }
  EXPECT_EQ(parse_register("0").value, 0U);
  EXPECT_EQ(parse_register("FFFFH").value, 65535U);
}

TEST(Values, ALeadingZeroIsDecimalExceptInARegister) {
  EXPECT_EQ(parse_unsigned("010", 0, 255).value, 10U);
  EXPECT_TRUE(says(parse_register("0100"), "0x0100 if it is hexadecimal, or 100 if"));
  EXPECT_TRUE(says(parse_register("03E8"), "write 0x03E8"));
  EXPECT_TRUE(says(parse_register_range("0x0100-0110"), "ambiguous"));
}

TEST(Values, NumbersAreNeverCutShortOrWrapped) {
  for (const auto* text : {"", "-1", "256", "1.5", "1e2", "1,0", "1 2", "0x", "h", "--1", "0x-1",
                           "4294967297", "18446744073709551617"}) {
    EXPECT_FALSE(parse_unsigned(text, 0, 255)) << text;
  }
  EXPECT_FALSE(parse_register("65536"));
  EXPECT_EQ(parse_integer("-32768", -32768, 32767).value, -32768);
}

TEST(Values, RangesIncludeBothEnds) {
  for (const auto* text : {"0x0100-0x010E", "256 - 270", "0100H～010EH", "256–270"}) {
    EXPECT_EQ(parse_register_range(text, Table::input).value,
              (RegisterRange{Table::input, 256, 15}));
  }
  EXPECT_EQ(parse_register_range("7")->count, 1U);
  EXPECT_EQ(parse_register_range("0-65535")->count, 65536U);
  EXPECT_TRUE(says(parse_register_range("9-1"), "backwards"));
  for (const auto* text : {"1-", "-1", "1-2-3", "1..3", ""})
    EXPECT_FALSE(parse_register_range(text));
}

TEST(Values, IdListsAreSortedAndDistinct) {
  EXPECT_EQ(parse_id_list("5-7, 1,3,6").value, (std::vector<unsigned>{1, 3, 5, 6, 7}));
  EXPECT_EQ(id_list_text({1, 3, 5, 6, 7}), "1,3,5-7");
  for (const auto* text : {"1,,2", "1-256", "", "1 2"}) EXPECT_FALSE(parse_id_list(text)) << text;
}

TEST(Values, ADurationNeedsItsUnit) {
  for (const auto* text : {"500ms", "500 MS", "0.5s", ".5 s", "500000us", "500000µs"}) {
    EXPECT_EQ(parse_duration(text, 0s, 1h).value, 500ms) << text;
  }
  EXPECT_EQ(parse_duration("2min", 0s, 1h).value, 120s);
  EXPECT_TRUE(says(parse_duration("500", 0s, 1h), "write 500ms or 500s"));
  for (const auto* text : {"0", "1m", "0,5s", "-1s", "1.2.3s", "s", "99999999999999999999999s"}) {
    EXPECT_FALSE(parse_duration(text, 0s, 1h)) << text;
  }
}

TEST(Values, LineSettingsAndKeywordsIgnoreLetterCase) {
  EXPECT_EQ(parse_format("7o2").value, (CharacterFormat{7, Parity::odd, 2}));
  EXPECT_EQ(parse_format("8-N-1").value, (CharacterFormat{8, Parity::none, 1}));
  for (const auto* text : {"9N1", "8M1", "8N3", "8N", "80"}) EXPECT_FALSE(parse_format(text));
  EXPECT_EQ(parse_protocol("ASCII").value, Protocol::ascii);
  EXPECT_EQ(parse_table("Coil").value, Table::coil);
  EXPECT_EQ(parse_log_level("WARNING").value, log::Level::warn);
  EXPECT_EQ(parse_log_level("off").value, log::Level::off);
  EXPECT_EQ(parse_bool("Yes").value, true);
  EXPECT_TRUE(says(parse_protocol("shinco"), "did you mean \"shinko\"?"));
}

TEST(Values, EndpointsAreNumericOrLocalhost) {
  EXPECT_EQ(to_string(*parse_endpoint("LocalHost", 502)), "127.0.0.1:502");
  EXPECT_EQ(to_string(*parse_endpoint("[::]:1502", 502)), "[::]:1502");
  EXPECT_EQ(to_string(*parse_endpoint("[2001:db8::1]", 802)), "[2001:db8::1]:802");
  EXPECT_TRUE(says(parse_endpoint(":1502", 502), "0.0.0.0:1502"));
  EXPECT_TRUE(says(parse_endpoint("::1:502", 502), "brackets"));
  for (const auto* text :
       {"plc:502", "127.0.0.1:0", "127.0.0.1:65536", "127.0.0.1:", "192.0.2.010"}) {
    EXPECT_FALSE(parse_endpoint(text, 502)) << text;
  }
  EXPECT_EQ(parse_host_port("server.example:4001").value, (HostPort{"server.example", 4001}));
  EXPECT_FALSE(parse_host_port("server.example"));
  EXPECT_FALSE(parse_host_port("192.0.2.010:4001"));
}

}  // namespace
}  // namespace gate485::testing_settings
