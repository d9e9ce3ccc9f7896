#include <gtest/gtest.h>

#include "base/log.hpp"
#include "base/network.hpp"
#include "base/rate_limit.hpp"

namespace gate485 {
namespace {

bool contains(std::string_view network, std::string_view host) {
  return Network::parse(network).value().contains(IpAddress::parse(host).value());
}

TEST(Network, MatchesBothSpellingsOfAnIpv4Host) {
  EXPECT_TRUE(contains("192.0.2.0/25", "192.0.2.127"));
  EXPECT_TRUE(contains("192.0.2.0/25", "::ffff:192.0.2.1"));
  EXPECT_TRUE(contains("::ffff:192.0.2.0/120", "192.0.2.200"));
  EXPECT_FALSE(contains("192.0.2.0/25", "192.0.2.128"));
}

TEST(Network, KeepsTheFamiliesApart) {
  EXPECT_TRUE(contains("2001:db8::/32", "2001:db8:1::5"));
  EXPECT_FALSE(contains("0.0.0.0/0", "2001:db8::1"));
  EXPECT_FALSE(contains("::/0", "192.0.2.1"));
}

TEST(Network, RefusesWhatIsNoNetwork) {
  for (const auto* text : {"", "192.0.2", "192.0.2.0/33", "192.0.2.0/", "::/129", "::1/8x"}) {
    EXPECT_FALSE(Network::parse(text)) << text;
  }
}

TEST(RateLimit, AllowsABurstAndThenOnePerInterval) {
  RateLimit limit(2, 1s);
  const Time start{10s};
  EXPECT_TRUE(limit.allow(start));
  EXPECT_TRUE(limit.allow(start));
  EXPECT_FALSE(limit.allow(start + 999ms));
  EXPECT_TRUE(limit.allow(start + 1s));
  EXPECT_FALSE(limit.allow(start + 1s));
}

TEST(Log, TextFromOutsideCannotForgeALine) {
  EXPECT_EQ(log::printable("ofen-ü\n<3>\x1b[2J"), "ofen-ü\\x0A<3>\\x1B[2J");
}

}  // namespace
}  // namespace gate485
