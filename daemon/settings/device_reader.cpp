#include <fmt/core.h>

#include <algorithm>

#include "settings/drafts.hpp"
#include "settings/keywords.hpp"

namespace gate485 {
namespace {

constexpr std::size_t most_blocks = 64;
constexpr unsigned least_block_size = 10;

// Mitsubishi numbers its D registers in decimal, leading zeros or not.
Parsed<unsigned> parse_block(std::string_view text) {
  auto word = spelling::folded(text);
  if (word.starts_with('d')) word.erase(0, 1);
  if (word.empty() || word.find_first_not_of("0123456789") != std::string::npos) {
    return BadValue{fmt::format("{} is not a D register; write decimal numbers, as in [1000, 1100]",
                                spelling::quote(text))};
  }
  return parse_unsigned(word, 0, RegisterRange::table_size - least_block_size);
}

std::vector<unsigned> read_blocks(const Fields& fields) {
  fields.require("blocks", "[1000, 1100]");
  const auto list = fields.find("blocks");
  if (list && list->is_empty_list()) list->fail("the list is empty; write each module's start");
  std::vector<unsigned> blocks;
  for (const auto& item : fields.items("blocks", most_blocks)) {
    if (const auto block = item.as(parse_block)) blocks.push_back(*block);
  }
  std::sort(blocks.begin(), blocks.end());
  for (std::size_t i = 1; i < blocks.size(); ++i) {
    if (blocks[i] - blocks[i - 1] >= least_block_size) continue;
    fields.fail("blocks", fmt::format("{} and {} overlap; start each block at least {} after the "
                                      "one before",
                                      blocks[i - 1], blocks[i], least_block_size));
  }
  return blocks;
}

void read_station(const Fields& fields, Device& device) {
  fields.refuse({"baud", "format"}, "a sif bus has one line setting; write it on the bus");
  fields.refuse({"timeout", "retries", "retry_writes", "late_window", "gap", "share_reads",
                 "max_read", "max_write", "single_item", "cache", "bcc"},
                "this means nothing on a sif bus, where the gateway only answers; remove the line");
  device.blocks = read_blocks(fields);
  fields.read("stale_after", device.stale_after, parse_duration, 10ms, 1h);
  if (device.profile) {
    device.profile =
        std::make_shared<const Profile>(Profile{device.profile->name, device.profile->title});
  }
}

void read_slave(const Fields& fields, const ProfileFile* profile, Device& device) {
  if (profile) {
    if (profile->map != RegisterMap::plain) device.map = profile->map;
    device.single_item = profile->single_item;
    if (device.share_reads) device.cache = profile->cache;
  }
  // The instrument's own limit stays, whatever the user adds.
  for (const auto& range : read_single_items(fields)) device.single_item.push_back(range);
  if (fields.has("cache")) {
    device.cache = read_cache(fields);
    if (!device.share_reads && !device.cache.empty()) {
      fields.fail("cache",
                  "share_reads is false, so every read goes to the device; remove the "
                  "cache, or write \"share_reads: true\"");
    }
  }
  fields.read("bcc", device.bcc, parse_bool);
}

// Nothing if it is wrong, or cannot be told because of an error elsewhere.
std::optional<Protocol> choose_protocol(const Fields& fields, const BusDraft& bus,
                                        const ProfileFile* profile) {
  auto protocol = fields.get("protocol", parse_protocol);
  if (!fields.mentions("protocol")) {
    if (!bus.protocol && bus.fields.mentions("protocol")) return std::nullopt;
    if (!bus.protocol && !profile && fields.mentions("profile")) return std::nullopt;
    protocol = bus.protocol.value_or(profile ? profile->protocols.front() : Protocol::rtu);
  }
  if (!protocol) return std::nullopt;

  if ((protocol == Protocol::sif) != bus.is_sif()) {
    fields.fail("protocol",
                "sif cannot share a bus with other protocols; give it a bus of its own "
                "with \"protocol: sif\"");
    return std::nullopt;
  }
  if (profile && !profile->dialects.contains(*protocol)) {
    spelling::Words spoken;
    for (const auto other : profile->protocols) spoken.push_back(to_string(other));
    fields.fail(
        fields.has("protocol") ? "protocol" : "profile",
        fmt::format("{} does not speak {}; set the device's protocol to {}", profile->profile->name,
                    to_string(*protocol), spelling::either(spoken)));
    return std::nullopt;
  }
  return protocol;
}

void check_address(const Fields& fields, const Device& device, const ProfileFile* profile) {
  const auto& protocol = traits(device.protocol);
  Interval allowed{protocol.first_address, protocol.last_address};
  std::string_view owner = protocol.name;
  const auto own = profile ? profile->dialects.at(device.protocol).addresses : std::nullopt;
  if (own) {
    allowed = {std::max(allowed.first, own->first), std::min(allowed.last, own->last)};
    owner = profile->profile->name;
  }
  if (allowed.contains(number(device.address))) return;
  const bool written = fields.has("address");
  fields.fail(written ? "address" : "unit",
              fmt::format("{} has addresses {} to {}, not {}; {} the one set on the device", owner,
                          allowed.first, allowed.last, number(device.address),
                          written ? "write" : "add \"address\" with"));
}

void check_line(const Fields& fields, const BusDraft& bus, const ProfileFile* profile,
                const Device& device) {
  if (const auto fault = format_fault(device)) {
    (!fields.has("format") && bus.options.format ? bus.fields : fields).fail("format", *fault);
  }
  if (profile && !profile->baud_range.contains(device.line.baud)) {
    fields.fail(fields.has("baud") ? "baud" : "profile",
                fmt::format("{} runs at {} to {} baud, not {}; write the rate set on the device",
                            profile->profile->name, profile->baud_range.first,
                            profile->baud_range.last, device.line.baud));
  }
}

void check_protocol_keys(const Fields& fields, const Options& own, Protocol protocol) {
  if (protocol == Protocol::sif) return;
  const auto check_limit = [&](std::string_view key, std::optional<unsigned> asked, unsigned most) {
    if (asked.value_or(0) <= most) return;
    fields.fail(key, fmt::format("a {} frame carries no more than {}; use 1 to {}",
                                 to_string(protocol), most, most));
  };
  check_limit("max_read", own.max_read, traits(protocol).most_read);
  check_limit("max_write", own.max_write, traits(protocol).most_write);
  fields.refuse({"blocks", "stale_after"},
                "only a sif bus has this; write \"protocol: sif\" on the bus, or remove the line");
  if (protocol != Protocol::henix) {
    fields.refuse({"bcc"}, "only the henix protocol has this; remove the line");
  }
}

}  // namespace

DeviceDraft read_device(const Value& value, const BusDraft& bus, ProfileShelf& profiles) {
  const Fields fields(value, sections::device());
  const auto& source = fields.source();
  const auto profile_name = fields.get("profile", parse_text);
  const auto* profile =
      profile_name ? profiles.find(*profile_name, source, fields.line("profile")) : nullptr;
  const auto protocol = choose_protocol(fields, bus, profile);
  if (!protocol) profile = nullptr;

  const auto errors_before = source.errors->count();
  const auto own = bus.is_sif() ? Options{} : read_options(fields);
  const bool line_known = bus.sound && source.errors->count() == errors_before;
  auto options = own.over(bus.options);
  if (profile && protocol) options = options.over(profile->dialects.at(*protocol).options);

  fields.require("unit", "1");
  const auto unit = fields.get("unit", parse_unsigned, 0U, 255U);
  auto address = bus.is_sif() ? std::optional(0U) : unit;
  if (fields.mentions("address")) address = fields.get("address", parse_unsigned, 0U, 255U);

  auto device = placed(plain_device(protocol.value_or(Protocol::rtu), options), unit.value_or(0),
                       address.value_or(0));
  device.declared = true;
  if (profile) device.profile = profile->profile;
  fields.read("name", device.name, parse_name);
  fields.read("read_only", device.read_only, parse_bool);
  if (bus.is_sif())
    read_station(fields, device);
  else
    read_slave(fields, profile, device);

  if (protocol) check_protocol_keys(fields, own, *protocol);
  if (protocol && address) check_address(fields, device, profile);
  if (protocol && line_known) check_line(fields, bus, profile, device);
  return {fields, std::move(device), unit.has_value(), protocol && address && line_known};
}

}  // namespace gate485
