#include "settings/loading.hpp"
#include "settings/profile_library.hpp"

namespace gate485::testing_settings {
namespace {

Loaded with_profile(std::string_view profile, const std::string& keys) {
  const Folder folder;
  folder.write("p.yaml", profile);
  return load_settings_file(folder.write("g.yaml", bus_with(keys)));
}

TEST(Profiles, EveryShippedOneLoadsByName) {
  const auto names = shipped_profiles();
  EXPECT_GE(names.size(), 6U);
  for (const auto& name : names) {
    const auto loaded = load_profile(name);
    ASSERT_TRUE(loaded.profile) << loaded.errors.at(0);
    EXPECT_EQ(loaded.profile->name, name);
    EXPECT_FALSE(loaded.profile->points.empty());
  }
  EXPECT_TRUE(
      refused(bus_with("devices: [{unit: 1, profile: qtc1}]"), "did you mean \"shinko-qtc1\""));
  EXPECT_TRUE(refused(bus_with("devices: [{unit: 1, profile: no.yml}]"),
                      "g.yaml:1: profile: no.yml: cannot read"));
}

TEST(Profiles, TheDeviceBeatsTheBusWhichBeatsTheProfileButTheLongestGapWins) {
  const auto device = unit_of(
      settings_of(with_profile(
          "{protocols: [ascii, rtu], baud: 1200, timeout: 1s, retries: 5, gap: 30ms, max_read: 10}",
          "baud: 2400, timeout: 2s, gap: 20ms, "
          "devices: [{unit: 1, profile: p.yaml, baud: 4800, gap: 10ms, max_read: 125}]")),
      1);
  EXPECT_EQ(device.protocol, Protocol::ascii);
  EXPECT_EQ(device.line.baud, 4800U);
  EXPECT_EQ(device.timeout, 2s);
  EXPECT_EQ(device.retries, 5U);
  EXPECT_EQ(device.gap, 30ms);
  EXPECT_EQ(device.max_read, 125U);
}

TEST(Profiles, ADevicesCacheReplacesTheProfiles) {
  const auto settings = settings_of(
      with_profile("{protocols: rtu, cache: [{range: 1-9, max_age: 1s}]}",
                   "devices: [{unit: 1, profile: p.yaml, cache: [{range: 2, max_age: 2s}]}, "
                   "{unit: 2, profile: p.yaml, cache: []}]"));
  EXPECT_EQ(unit_of(settings, 1).cache, (std::vector<CacheRange>{{{Table::holding, 2, 1}, 2s}}));
  EXPECT_TRUE(unit_of(settings, 2).cache.empty());
}

TEST(Profiles, OnASifBusOnlyTheNameAndTheLineApply) {
  const auto settings = settings_of(with_profile(
      "{protocols: [rtu, sif], baud: 57600, addresses: 1-16, cache: [{range: 1, max_age: 1s}], "
      "points: [{name: pv, address: 1}]}",
      "protocol: sif, devices: [{unit: 1, profile: p.yaml, blocks: 1000}]"));
  EXPECT_EQ(settings.buses[0].line.baud, 57600U);
  EXPECT_TRUE(unit_of(settings, 1).cache.empty());
  EXPECT_EQ(*unit_of(settings, 1).profile, (Profile{"p", "p"}));
}

TEST(Profiles, ADeviceMustStayWithinItsProfile) {
  EXPECT_TRUE(
      reports(with_profile(
                  "{protocols: rtu, addresses: 1-16, baud_range: 9600-38400}",
                  "devices: [{unit: 17, profile: p.yaml},\n {unit: 2, profile: p.yaml, baud: 1200},"
                  "\n {unit: 3, profile: p.yaml, protocol: ascii}]"),
              {"g.yaml:1: unit: p has addresses 1 to 16", "g.yaml:2: baud: p runs at 9600 to 38400",
               "g.yaml:3: protocol: p does not speak ascii"}));
}

TEST(Profiles, ErrorsNameTheProfilesOwnLineOnce) {
  const auto* profile = R"(protocols: [rtu]
by_protocol: {ascii: {gap: 1ms}}
points:
  - {name: pv, address: 0100}
  - {name: PV, address: 1}
  - {name: 1st, address: 1}
  - {name: a, address: 1, table: coil, type: int16}
  - {name: b, address: 1, table: input, access: write}
  - {name: c, address: 0xFFFF, type: int32}
  - {name: d, address: 1, bits: {0: x}}
  - {name: e, address: 1, type: bits, bits: {16: x}}
  - {name: f, address: 1, values: {1: x, 0x1: y}}
  - {name: g, adress: 1}
)";
  EXPECT_TRUE(reports(
      with_profile(profile, "devices: [{unit: 1, profile: p.yaml}, {unit: 2, profile: ./p.yaml}]"),
      {"p.yaml:2: by_protocol: ascii is not", "p.yaml:4: address: \"0100\" is ambiguous",
       "p.yaml:5: name: \"PV\" already", "p.yaml:6: name: \"1st\" cannot",
       "p.yaml:7: type: ", "p.yaml:8: access: ", "p.yaml:9: address: a 32-bit",
       "p.yaml:10: bits: only", "p.yaml:11: bits: \"16\" is out of range",
       "p.yaml:12: values: 1 has two names", "p.yaml:13: unknown key \"adress\""}));
}

}  // namespace
}  // namespace gate485::testing_settings
