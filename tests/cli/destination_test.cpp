#include "cli/destination.hpp"

#include <gtest/gtest.h>

namespace gate485::cli {
namespace {

// Two buses that both have a unit 1.
class Destinations : public testing::Test {
 protected:
  Destinations() {
    for (const std::string name : {"oven", "tank"}) {
      auto& bus = settings.buses.emplace_back();
      bus.name = name + "s";
      auto& device = bus.devices.emplace_back();
      device.unit = UnitId{1};
      device.name = name + "-1";
      device.declared = true;
    }
  }

  ListenerSettings& listen(std::string_view address, const std::string& bus) {
    auto& listener = settings.listeners.emplace_back();
    listener.address = *parse_endpoint(address, 502);
    listener.bus = bus;
    return listener;
  }

  // "HOST PORT DEVICE", or the error.
  std::string resolve(std::string_view who, Intent intent = Intent::read,
                      const std::optional<HostPort>& gateway = {}) const {
    const auto found = find_destination(&settings, who, gateway, intent);
    if (!found) return found.error;
    return found->gateway.host + " " + std::to_string(found->gateway.port) + " " + found->label();
  }

  Settings settings;
};

TEST_F(Destinations, TheFirstPlainListenerForTheBusIsUsedAndAWildcardMeansLoopback) {
  listen("0.0.0.0:802", "ovens").protocol = ListenerProtocol::tls;
  listen("[::]:503", "tanks");
  listen("0.0.0.0:504", "ovens");
  listen("0.0.0.0:505", "ovens");
  EXPECT_EQ(resolve("Oven-1"), "127.0.0.1 504 oven-1");
  EXPECT_EQ(resolve("tank-1"), "::1 503 tank-1");
}

TEST_F(Destinations, AWriteNeedsAWritableListenerAndDevice) {
  listen("192.0.2.1:502", "ovens").read_only = true;
  EXPECT_TRUE(resolve("oven-1", Intent::write).starts_with("the configuration has no writable"));
  listen("127.0.0.1:503", "ovens");
  EXPECT_EQ(resolve("oven-1"), "192.0.2.1 502 oven-1");
  EXPECT_EQ(resolve("oven-1", Intent::write), "127.0.0.1 503 oven-1");
  settings.buses[0].devices[0].read_only = true;
  EXPECT_EQ(resolve("oven-1", Intent::write), "oven-1 has read_only set in the configuration");
}

TEST_F(Destinations, AListenerThatWouldTurnThisHostAwayComesLast) {
  listen("0.0.0.0:502", "ovens").allow = {*parse_network("192.0.2.0/24")};
  EXPECT_EQ(resolve("oven-1"), "127.0.0.1 502 oven-1");
  listen("127.0.0.1:503", "ovens");
  EXPECT_EQ(resolve("oven-1"), "127.0.0.1 503 oven-1");
}

TEST_F(Destinations, ARepeatedUnitIdNeverReachesTheWrongBus) {
  listen("0.0.0.0:502", "ovens");
  listen("0.0.0.0:503", "tanks");
  const HostPort tanks{"localhost", 503};
  EXPECT_TRUE(resolve("1").starts_with("unit 1 is on bus ovens and on bus tanks"));
  EXPECT_EQ(resolve("1", Intent::write, tanks), "localhost 503 tank-1");
  EXPECT_EQ(resolve("oven-1", Intent::write, tanks),
            "the listener at --gateway does not reach the bus of oven-1");
}

TEST_F(Destinations, AnUnknownUnitIsLeftToTheGatewayButAnUnknownNameIsNot) {
  listen("0.0.0.0:502", "ovens");
  EXPECT_EQ(resolve("9"), "127.0.0.1 502 unit 9");
  EXPECT_TRUE(resolve("oven1").ends_with("mean \"oven-1\"? The devices are: oven-1, tank-1"));
}

TEST_F(Destinations, WithNoFileOnlyUnitIdsWorkAndTheGatewayIsLocal) {
  EXPECT_EQ(find_destination(nullptr, "7", {}, Intent::read)->gateway,
            (HostPort{"127.0.0.1", 502}));
  EXPECT_FALSE(find_destination(nullptr, "oven-1", {}, Intent::read));
  EXPECT_FALSE(find_destination(nullptr, "256", {}, Intent::read));
}

}  // namespace
}  // namespace gate485::cli
