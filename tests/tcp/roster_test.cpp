#include "tcp/roster.hpp"

#include <gtest/gtest.h>

#include "support/frames.hpp"

namespace gate485::test {
namespace {

Endpoint host(std::string_view address) {
  return {IpAddress::parse(address).value(), 4000};
}

ListenerSettings rules(std::initializer_list<std::string_view> allow, unsigned max_clients = 256) {
  ListenerSettings settings{.max_clients = max_clients};
  for (const auto text : allow) settings.allow.push_back(Network::parse(text).value());
  return settings;
}

class Guest final : public Peer {
 public:
  Guest(Roster& roster, Bridge& bridge, std::string_view address, Time now)
      : roster_(roster), address_(host(address).address), client_(bridge, "guest"), active_(now) {}

  const IpAddress& address() const override { return address_; }
  const Client& client() const override { return client_; }
  Time connected() const override { return active_; }
  Time last_active() const override { return active_; }
  void apply_rules() override { access = roster_.access(); }
  void close(std::string_view /*why*/) override {
    closed = true;
    roster_.remove(*this);
  }

  // The bridge has no buses, so it answers at once.
  void ask(Time now) {
    active_ = now;
    client_.submit(
        access, UnitId{1}, pdu("03 0000 0001"), [](auto, auto) {}, now);
  }

  Access access;
  bool closed = false;

 private:
  Roster& roster_;
  IpAddress address_;
  Client client_;
  Time active_;
};

class Admission : public testing::Test {
 protected:
  bool admits(std::string_view address) { return roster.admit(host(address), false, now); }
  std::shared_ptr<Guest> join(std::string_view address = "192.0.2.1") {
    auto guest = std::make_shared<Guest>(roster, bridge, address, now);
    roster.add(guest);
    return guest;
  }

  BridgeObserver observer;
  Bridge bridge{observer};
  Roster roster{rules({})};
  Time now{1h};
};

TEST_F(Admission, NoListAdmitsAnyone) {
  EXPECT_TRUE(admits("203.0.113.9"));
  EXPECT_TRUE(admits("2001:db8::1"));
}

TEST_F(Admission, ANetworkEndsWhereItsPrefixSays) {
  roster.configure(rules({"192.0.2.64/26", "2001:db8:8000::/33", "198.51.100.7"}));
  for (const auto* inside : {"192.0.2.64", "192.0.2.127", "2001:db8:ffff::1", "198.51.100.7"}) {
    EXPECT_TRUE(admits(inside)) << inside;
  }
  for (const auto* outside : {"192.0.2.63", "192.0.2.128", "2001:db8:7fff::1", "198.51.100.6"}) {
    EXPECT_FALSE(admits(outside)) << outside;
  }
  EXPECT_EQ(roster.stats().not_allowed, 4U);
}

TEST_F(Admission, AMappedAddressIsItsIpv4Host) {
  roster.configure(rules({"192.0.2.0/24", "::ffff:198.51.100.0/120"}));
  EXPECT_TRUE(admits("::ffff:192.0.2.1"));
  EXPECT_TRUE(admits("198.51.100.1"));
  EXPECT_FALSE(admits("::192.0.2.1"));
}

TEST_F(Admission, AllOfOneFamilyIsNoneOfTheOther) {
  roster.configure(rules({"::/0"}));
  EXPECT_TRUE(admits("2001:db8::1"));
  EXPECT_FALSE(admits("192.0.2.1"));
  roster.configure(rules({"0.0.0.0/0"}));
  EXPECT_FALSE(admits("2001:db8::1"));
  EXPECT_TRUE(admits("192.0.2.1"));
}

TEST_F(Admission, AStrangerDisplacesNobody) {
  roster.configure(rules({"192.0.2.0/24"}, 1));
  const auto mute = join();
  EXPECT_FALSE(admits("203.0.113.9"));
  EXPECT_FALSE(mute->closed);
  EXPECT_TRUE(admits("192.0.2.2"));
  EXPECT_TRUE(mute->closed);
}

TEST_F(Admission, WhoNeverAskedGivesWayBeforeWhoIsIdle) {
  roster.configure(rules({}, 2));
  const auto idle = join();
  idle->ask(now);
  now += 1h;
  const auto mute = join();
  EXPECT_TRUE(admits("192.0.2.2"));
  EXPECT_TRUE(mute->closed);
  EXPECT_FALSE(idle->closed);
}

TEST_F(Admission, AClientKeepsItsPlaceForAMinute) {
  roster.configure(rules({}, 1));
  const auto guest = join();
  guest->ask(now);
  now += 60s;
  EXPECT_FALSE(admits("192.0.2.2"));
  now += 1ms;
  EXPECT_TRUE(admits("192.0.2.2"));
  EXPECT_TRUE(guest->closed);
  EXPECT_EQ(roster.stats().too_many, 1U);
  EXPECT_EQ(roster.stats().displaced, 1U);
}

TEST_F(Admission, ALackOfDescriptorsIsAFullHouse) {
  join()->ask(now);
  EXPECT_FALSE(roster.admit(host("192.0.2.2"), true, now));
  EXPECT_TRUE(roster.admit(host("192.0.2.2"), false, now));
}

TEST_F(Admission, NewRulesReachThoseAlreadyConnected) {
  const auto leaves = join("192.0.2.1");
  const auto stays = join("192.0.2.2");
  auto stricter = rules({"192.0.2.2"});
  stricter.read_only = true;
  roster.configure(stricter);
  EXPECT_TRUE(leaves->closed);
  EXPECT_FALSE(stays->closed);
  EXPECT_TRUE(stays->access.read_only);
}

TEST_F(Admission, TotalsOutliveTheirClients) {
  join()->ask(now);
  roster.close_all("");
  join()->ask(now);
  EXPECT_EQ(roster.peers().size(), 1U);
  EXPECT_EQ(roster.totals().requests, 2U);
}

}  // namespace
}  // namespace gate485::test
