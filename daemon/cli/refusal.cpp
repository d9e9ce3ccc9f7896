#include "cli/refusal.hpp"

#include <fmt/core.h>

#include "protocol/henix_map.hpp"

namespace gate485::cli {
namespace {

std::string henix_cause(ExceptionCode code, const Destination& destination, Intent intent) {
  switch (code) {
    case ExceptionCode::illegal_address:
      return intent == Intent::read ? "the meter lacks that output, or that slot in this protocol"
                                    : "a write must cover whole slots that the meter lets be set";
    case ExceptionCode::device_failure:
      if (intent == Intent::read) return "the meter shows something that is not a number";
      return fmt::format(
          "writes are not yet allowed, or the meter lacks that output. After each power-up, first "
          "{}",
          find_point(destination, "allow-writes", intent)
              ? "set allow-writes to on"
              : fmt::format("write 1 to coil {}", henix::allow_writes_coil));
    case ExceptionCode::acknowledge: return "the meter shows an error, or is being set by its keys";
    default: return "";
  }
}

std::string sif_cause(ExceptionCode code, Intent intent) {
  switch (code) {
    case ExceptionCode::illegal_function:
      return intent == Intent::read ? "D registers are holding registers" : "";
    case ExceptionCode::illegal_address:
      return intent == Intent::read
                 ? "the register is in none of the device's blocks; D numbers are decimal"
                 : "the register is one that the module writes, or in none of the device's blocks";
    case ExceptionCode::illegal_value: return "an item is 0 to 112, and a request 0 to 3";
    case ExceptionCode::busy: return "the module is transferring its settings; try again";
    case ExceptionCode::no_reply:
      return intent == Intent::read
                 ? "the module is silent, its link is down, or it has not written that register"
                 : "the module is silent or its link is down; nothing was written";
    default: return "";
  }
}

std::string no_reply_cause(const Destination& destination) {
  const auto& device = destination.device;
  if (!device) return "check its power, wiring, address, protocol, baud rate and format";
  return fmt::format("check its power and wiring, and that it is set to address {}, {}, {}",
                     number(device->address), to_string(device->protocol), to_string(device->line));
}

// Many manuals number input registers from 30001 and holding registers from 40001.
std::string address_cause(const RegisterRange& range) {
  const auto block = range.first / 10000;
  const auto place = range.first % 10000;
  if (holds_bits(range.table) || place == 0 || (block != 3 && block != 4)) {
    return "check the table and the profile, and that the number is a wire address, from 0";
  }
  return fmt::format("if the manual counts from {}0001, its {} is wire address {}{}", block,
                     range.first, place - 1, block == 3 ? " with --table input" : "");
}

std::string cause(ExceptionCode code, const Destination& destination, const RegisterRange& range,
                  Intent intent) {
  const bool writing = intent == Intent::write;
  switch (code) {
    case ExceptionCode::illegal_function:
      return writing ? "the listener or the device is read-only, or the device lacks this function"
                     : "the device does not have this table";
    case ExceptionCode::illegal_address: return address_cause(range);
    case ExceptionCode::illegal_value:
      return writing ? "the value is outside what the device takes; the decimal point is dropped"
                     : "the device may take fewer registers at once: lower its max_read";
    case ExceptionCode::busy: return "the line is overloaded or the device is busy; try again";
    case ExceptionCode::path_unavailable:
      return destination.device
                 ? "the bus's port is not open, or the gateway runs another configuration"
                 : "the gateway serves no such unit id here, or the bus's port is not open";
    case ExceptionCode::no_reply:
      return no_reply_cause(destination) + (writing ? fmt::format(". {}", write_in_doubt) : "");
    case ExceptionCode::not_writable_now:
      return "the device is auto-tuning or calibrating, or is in the wrong mode for this setting";
    case ExceptionCode::being_set_by_keys: return "leave the setting mode at the device's panel";
    default: return "";
  }
}

}  // namespace

std::string explain_refusal(ExceptionCode code, const Destination& destination,
                            const RegisterRange& range, Intent intent) {
  const auto& device = destination.device;
  const bool meter = device && device->map == RegisterMap::henix;
  auto why = meter ? henix_cause(code, destination, intent) : "";
  if (destination.is_sif()) why = sif_cause(code, intent);
  if (why.empty()) why = cause(code, destination, range, intent);
  return fmt::format("{}; {}", to_string(code), why.empty() ? "see the device's manual" : why);
}

}  // namespace gate485::cli
