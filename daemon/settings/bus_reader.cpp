#include <fmt/core.h>

#include <algorithm>

#include "settings/drafts.hpp"
#include "settings/keywords.hpp"

namespace gate485 {
namespace {

constexpr std::size_t most_devices = 256;

Parsed<Echo> parse_echo(std::string_view text) {
  if (const auto echoes = parse_bool(text)) return *echoes ? Echo::present : Echo::absent;
  return parse_keyword<Echo>(text);
}

void read_devices(BusDraft& bus, ProfileShelf& profiles) {
  const auto list = bus.fields.find("devices");
  if (list && list->is_empty_list() && !bus.fields.mentions("units")) {
    list->fail("the list is empty, so the bus serves nothing; add a device, or remove the line");
  }
  std::map<UnitId, unsigned> lines;
  for (const auto& item : bus.fields.items("devices", most_devices)) {
    auto entry = read_device(item, bus, profiles);
    const auto unit = entry.device.unit;
    if (entry.has_unit && !lines.emplace(unit, item.line()).second) {
      entry.fields.fail("unit",
                        fmt::format("{} is taken by the device on line {}; give each device "
                                    "its own unit id",
                                    number(unit), lines[unit]));
      entry.has_unit = false;
    }
    bus.declared.push_back(std::move(entry));
  }
}

void check_sif(const BusDraft& bus) {
  bus.fields.require("devices", "[{unit: 1, blocks: [1000]}]");
  bus.fields.refuse(
      {"broadcast", "timeout", "retries", "retry_writes", "late_window", "gap", "queue_timeout",
       "share_reads", "units", "unit_offset"},
      "this means nothing on a sif bus, where the gateway only answers; remove the line");
  std::map<SlaveAddress, const DeviceDraft*> stations;
  for (const auto& entry : bus.declared) {
    if (!entry.sound) continue;
    const auto& first = *stations.emplace(entry.device.address, &entry).first->second;
    if (first.device.blocks == entry.device.blocks &&
        first.device.stale_after == entry.device.stale_after)
      continue;
    entry.fields.fail(
        "blocks",
        fmt::format(
            "station {} is set up differently on line {}; list all its blocks in one entry, or "
            "change \"address\"",
            number(entry.device.address), first.fields.line("blocks")));
  }
}

// Neither a device server nor a sif master lets the gateway switch the line between frames.
void check_one_line(const BusDraft& bus) {
  const auto& all = bus.settings.devices;
  const auto format_written = [&](const Device& device) {
    return std::any_of(bus.declared.begin(), bus.declared.end(), [&](const DeviceDraft& entry) {
      return entry.device.unit == device.unit && entry.fields.has("format");
    });
  };
  const auto sound = [](const DeviceDraft& entry) { return entry.sound; };
  if (!bus.sound || !std::all_of(bus.declared.begin(), bus.declared.end(), sound)) return;

  for (const auto& entry : bus.declared) {
    const auto& device = entry.device;
    const auto other = std::find_if(all.begin(), all.end(), [&](const Device& peer) {
      if (peer.line == device.line || (peer.declared && peer.unit > device.unit)) return false;
      return peer.line.baud != device.line.baud || peer.protocol == device.protocol ||
             entry.fields.has("format") || format_written(peer);
    });
    if (other == all.end()) continue;
    entry.fields.fail(
        other->line.baud != device.line.baud ? "baud" : "format",
        fmt::format("unit {} runs at {} and unit {} at {}, but {} has one line setting; "
                    "write baud and format once, on the bus",
                    number(device.unit), to_string(device.line), number(other->unit),
                    to_string(other->line), bus.is_sif() ? "a sif bus" : "a device server"));
  }
}

void check_broadcast(const BusDraft& bus) {
  const auto& devices = bus.settings.devices;
  if (bus.settings.broadcast == Broadcast::refuse || devices.empty()) return;
  if (std::all_of(devices.begin(), devices.end(),
                  [](const Device& device) { return device.protocol == Protocol::henix; })) {
    bus.fields.fail("broadcast", "the henix protocol has no broadcast; remove the line");
  }
}

}  // namespace

BusDraft read_bus(const Value& value, std::size_t position, ProfileShelf& profiles) {
  BusDraft bus{{value, sections::bus()}};
  const auto& fields = bus.fields;
  auto& settings = bus.settings;
  bus.protocol = fields.get("protocol", parse_protocol);
  bus.options = read_options(fields);
  bus.sound = (bus.protocol || !fields.mentions("protocol")) &&
              (bus.options.baud || !fields.mentions("baud")) &&
              (bus.options.format || !fields.mentions("format"));

  settings.name = fields.get("name", parse_name).value_or(fmt::format("bus-{}", position));
  settings.port = read_port(fields);
  settings.protocol = bus.protocol.value_or(settings.protocol);
  fields.read("echo", settings.echo, parse_echo);
  if (!bus.is_sif()) {
    fields.read("broadcast", settings.broadcast, parse_keyword<Broadcast>);
    fields.read("queue_timeout", settings.queue_timeout, parse_duration, 1ms, 10min);
  }
  read_devices(bus, profiles);
  serve_units(bus);

  // The port opens at a setting that is in use: that of the first device, failing the bus's own.
  settings.line = plain_device(settings.protocol, bus.options).line;
  const auto& devices = settings.devices;
  const auto in_use = std::any_of(devices.begin(), devices.end(), [&](const Device& device) {
    return device.line == settings.line;
  });
  if (!in_use && !devices.empty()) settings.line = devices.front().line;

  if (bus.is_sif()) check_sif(bus);
  if (bus.is_sif() || settings.port.server) check_one_line(bus);
  check_broadcast(bus);
  return bus;
}

}  // namespace gate485
