#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "settings/drafts.hpp"

namespace gate485 {
namespace {

constexpr int last_unit = 255;

std::set<unsigned> read_unit_list(const Value& list) {
  if (list.is_empty_list()) list.fail("the list is empty; write ids like 1-31, or remove the line");
  std::set<unsigned> units;
  for (const auto& item : list.items(last_unit + 1)) {
    if (const auto ids = item.as(parse_id_list)) units.insert(ids->begin(), ids->end());
  }
  return units;
}

std::vector<Device> at_units(const Value& list, const BusDraft& bus, const Device& model,
                             int offset) {
  const auto& protocol = traits(model.protocol);
  auto units = read_unit_list(list);
  for (const auto& entry : bus.declared) {
    if (entry.has_unit) units.erase(number(entry.device.unit));
  }
  std::vector<Device> devices;
  std::vector<unsigned> outside;
  for (const auto unit : units) {
    const int address = static_cast<int>(unit) - offset;
    if (address < 0 || !Interval{protocol.first_address, protocol.last_address}.contains(address)) {
      outside.push_back(unit);
    } else {
      devices.push_back(placed(model, unit, address));
    }
  }
  if (!outside.empty()) {
    list.fail(
        fmt::format("{} would lie outside the {} addresses {} to {}; list unit ids, each of "
                    "which is an address plus unit_offset ({})",
                    id_list_text(outside), protocol.name, protocol.first_address,
                    protocol.last_address, offset));
  }
  return devices;
}

std::vector<Device> undeclared_devices(const BusDraft& bus) {
  const auto& fields = bus.fields;
  const auto model = plain_device(bus.settings.protocol, bus.options);
  const auto written = fields.get("unit_offset", parse_integer, -last_unit, last_unit);
  const auto offset = static_cast<int>(written.value_or(0));
  const auto list = fields.find("units");
  // Guessing after an error would report clashes that are not there.
  if ((!written && fields.mentions("unit_offset")) ||
      (!bus.protocol && fields.mentions("protocol"))) {
    if (list) read_unit_list(*list);
    return {};
  }
  if (list) return at_units(*list, bus, model, offset);
  if (fields.mentions("units")) return {};
  if (fields.mentions("devices")) {
    if (offset != 0) {
      fields.fail("unit_offset",
                  "this applies to \"units\", not to \"devices\"; give each device "
                  "its unit and its address");
    }
    return {};
  }
  auto devices = at_every_address(model, offset);
  if (devices.empty())
    fields.fail("unit_offset", "no address gets a unit id; use a smaller offset");
  return devices;
}

// A second way to a device must not get round what was declared for it.
void copy_declared(Device& device, const std::vector<DeviceDraft>& declared) {
  bool first = true;
  for (const auto& entry : declared) {
    if (entry.device.protocol != device.protocol || entry.device.address != device.address)
      continue;
    if (std::exchange(first, false)) {
      device = placed(entry.device, number(device.unit), number(device.address));
    }
    device.read_only = device.read_only || entry.device.read_only;
  }
}

void inherit_caches(std::vector<DeviceDraft>& declared) {
  const auto has_own = [](const DeviceDraft& entry) {
    return entry.fields.has("cache") || entry.fields.has("profile");
  };
  for (auto& heir : declared) {
    if (has_own(heir) || !heir.device.share_reads) continue;
    const auto other =
        std::find_if(declared.begin(), declared.end(), [&](const DeviceDraft& entry) {
          return !entry.device.cache.empty() && entry.device.key() == heir.device.key();
        });
    if (other != declared.end()) heir.device.cache = other->device.cache;
  }
}

}  // namespace

std::vector<Device> at_every_address(const Device& model, int unit_offset) {
  std::vector<Device> devices;
  for (unsigned address = 1; address <= traits(model.protocol).last_address; ++address) {
    const int unit = static_cast<int>(address) + unit_offset;
    if (unit >= 1 && unit <= last_unit) devices.push_back(placed(model, unit, address));
  }
  return devices;
}

void serve_units(BusDraft& bus) {
  inherit_caches(bus.declared);
  auto& devices = bus.settings.devices;
  if (!bus.is_sif()) devices = undeclared_devices(bus);
  for (auto& device : devices) copy_declared(device, bus.declared);

  for (const auto& device : devices) {
    // Only the bus's own format is left to check: a copied one was checked at its entry.
    if (bus.options.format != device.line.format) continue;
    if (const auto fault = format_fault(device); fault) bus.fields.fail("format", *fault);
  }
  for (const auto& entry : bus.declared) {
    if (entry.has_unit) devices.push_back(entry.device);
  }
  std::sort(devices.begin(), devices.end(),
            [](const Device& a, const Device& b) { return a.unit < b.unit; });
}

}  // namespace gate485
