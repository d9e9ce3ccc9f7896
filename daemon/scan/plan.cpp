#include "scan/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <tuple>

#include "protocol/codec.hpp"
#include "protocol/henix_map.hpp"

namespace gate485::scan {
namespace {

// Without parity, two stop bits also reach a device that is set to one.
constexpr CharacterFormat f8n2{8, Parity::none, 2};
constexpr CharacterFormat f8e1{8, Parity::even, 1};
constexpr CharacterFormat f8o1{8, Parity::odd, 1};
constexpr CharacterFormat f7n2{7, Parity::none, 2};
constexpr CharacterFormat f7e1{7, Parity::even, 1};
constexpr CharacterFormat f7o1{7, Parity::odd, 1};

// Each list has the likeliest first.
constexpr std::array usual_protocols{Protocol::rtu, Protocol::shinko, Protocol::henix,
                                     Protocol::ascii};
constexpr std::array usual_bauds{9600U, 19200U, 38400U, 57600U, 115200U, 4800U, 2400U, 1200U};
constexpr std::array spare_bauds{14400U, 28800U, 7200U};
constexpr std::array<Setting, 7> factory_settings{{
    {Protocol::rtu, {9600, f8e1}},
    {Protocol::shinko, {9600, f7e1}},
    {Protocol::henix, {9600, f8n2}},
    {Protocol::rtu, {57600, f8e1}},  // QTC1 and QDM1
    {Protocol::ascii, {9600, f7e1}},
    {Protocol::rtu, {9600, f8n2}},
    {Protocol::rtu, {19200, f8e1}},  // the MODBUS standard's default
}};
constexpr unsigned fastest_vendor_baud = 38400;

std::vector<CharacterFormat> usual_formats(Protocol protocol) {
  if (protocol == Protocol::rtu) return {f8e1, f8n2, f8o1};
  if (protocol == Protocol::henix) return {f8n2, f8e1, f7e1, f8o1, f7o1, f7n2};
  return {f7e1, f8n2, f8e1, f7o1, f8o1, f7n2};
}

// The list's size, for what is not in it.
template <class List, class Test>
std::size_t position(const List& list, Test test) {
  return static_cast<std::size_t>(std::ranges::find_if(list, test) - list.begin());
}

enum Tier { factory, common, rare };

std::tuple<Tier, std::size_t, std::size_t> rank(const Setting& setting) {
  const auto line = setting.line.ignoring_stop_bits();
  const auto preset = position(factory_settings, [&](const Setting& other) {
    return other.protocol == setting.protocol && other.line.ignoring_stop_bits() == line;
  });
  if (preset < factory_settings.size()) return {factory, preset, 0};
  const auto baud = position(usual_bauds, [&](unsigned other) { return other == line.baud; });
  const auto format = position(usual_formats(setting.protocol), [&](const CharacterFormat& other) {
    return other.data_bits == line.format.data_bits && other.parity == line.format.parity;
  });
  const std::size_t common_formats = setting.protocol == Protocol::rtu ? 3 : 1;
  return {line.baud >= 9600 && format < common_formats ? common : rare, baud, format};
}

// The stage of the sweep in which an address is tried: by tier, and for a setting with a find.
constexpr std::array band_ends{2U, 16U, 32U, 255U};
using Stages = std::array<unsigned, band_ends.size()>;
constexpr std::array<Stages, 3> stages_by_tier{{{0, 2, 7, 8}, {4, 5, 9, 11}, {6, 10, 12, 13}}};
constexpr Stages stages_after_find{1, 1, 1, 3};

unsigned stage(const Stages& stages, SlaveAddress address) {
  return stages[position(band_ends, [&](unsigned end) { return number(address) <= end; })];
}

void add_settings(Plan& plan, const Choices& choices, Protocol protocol) {
  auto bauds = choices.bauds;
  if (bauds.empty()) {
    bauds.assign(usual_bauds.begin(), usual_bauds.end());
    if (protocol == Protocol::shinko || protocol == Protocol::henix) {
      std::erase_if(bauds, [](unsigned baud) { return baud > fastest_vendor_baud; });
    }
  }
  auto formats = choices.formats.empty() ? usual_formats(protocol) : choices.formats;
  if (choices.fixed_line) {
    bauds.resize(1);
    formats.resize(1);
  }
  for (const auto baud : bauds) {
    for (const auto& format : formats) {
      if (traits(protocol).needs_eight_bits && format.data_bits != 8) continue;
      plan.settings.push_back({protocol, {baud, format}});
    }
  }
}

}  // namespace

std::string to_string(const Place& place) {
  return fmt::format("{} {} address {}", to_string(place.setting.protocol),
                     to_string(place.setting.line), number(place.address));
}

Plan make_plan(const Choices& choices) {
  Plan plan{.addresses = choices.addresses, .timeout = choices.timeout};
  if (plan.addresses.empty()) {
    plan.addresses.resize(band_ends.back() + 1);
    std::iota(plan.addresses.begin(), plan.addresses.end(), 0U);
  }
  for (const auto protocol : usual_protocols) {
    if (choices.protocols.empty() || std::ranges::count(choices.protocols, protocol) > 0) {
      add_settings(plan, choices, protocol);
    }
  }
  std::ranges::stable_sort(plan.settings, {}, rank);
  const auto spare = position(
      spare_bauds, [&](unsigned baud) { return std::ranges::count(choices.bauds, baud) == 0; });
  if (spare < spare_bauds.size()) plan.spare_baud = spare_bauds[spare];
  return plan;
}

// One register, because some instruments take no more. Shinko's items start at 1.
Pdu probe(Protocol protocol) {
  if (protocol == Protocol::henix) return read_request(henix::slot_range(0));
  return read_request({Table::holding, protocol == Protocol::shinko ? 1U : 0U, 1});
}

Sweep::Sweep(const Plan& plan) : late_window_(late_window(plan.timeout)) {
  for (const auto& setting : plan.settings) {
    const auto& protocol = traits(setting.protocol);
    const auto frame = protocol.codec().encode({SlaveAddress{1}}, probe(setting.protocol));
    const auto cost = setting.line.wire_time(frame.size() + 1) + plan.timeout;
    const auto& stages = stages_by_tier[std::get<Tier>(rank(setting))];
    for (const auto id : plan.addresses) {
      // This leaves out the broadcast addresses.
      if (id < protocol.first_address || id > protocol.last_address) continue;
      const auto address = static_cast<SlaveAddress>(id);
      tries_.push_back({{setting, address}, stage(stages, address), cost});
    }
  }
  arrange();
}

std::optional<Place> Sweep::take() {
  if (tries_.empty()) return std::nullopt;
  const auto next = tries_.front();
  tries_.pop_front();
  past_finds_ = next.stage > stages_after_find.back();
  time_left_ -= next.wait + next.cost;
  time_taken_ += next.wait + next.cost;
  return next.place;
}

void Sweep::found(const Place& place) {
  past_finds_ = false;
  std::erase_if(tries_, [&](const Try& other) { return other.place.same_device_as(place); });
  for (auto& other : tries_) {
    if (other.place.setting != place.setting) continue;
    other.stage = std::min(other.stage, stage(stages_after_find, other.place.address));
  }
  arrange();
}

void Sweep::skip_address(const Place& place) {
  std::erase_if(tries_, [&](const Try& other) { return other.place.shares_address_with(place); });
  arrange();
}

void Sweep::arrange() {
  // Sorting a full sweep again for each of a setting's finds would hold up the line.
  if (!std::ranges::is_sorted(tries_, {}, &Try::stage)) {
    std::ranges::stable_sort(tries_, {}, &Try::stage);
  }
  time_left_ = 0s;
  std::map<std::pair<Protocol, SlaveAddress>, Duration> free_at;
  for (auto& next : tries_) {
    auto& free = free_at[{next.place.setting.protocol, next.place.address}];
    next.wait = std::max<Duration>(free - time_left_, 0s);
    time_left_ += next.wait + next.cost;
    free = time_left_ + late_window_;
  }
  time_left_ += late_window_;
}

}  // namespace gate485::scan
