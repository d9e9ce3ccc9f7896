#include "monitor/hints.hpp"

#include <fmt/core.h>

#include <map>

namespace gate485::monitor {
namespace {

// Fewer events than this are bad luck.
constexpr std::uint32_t a_few = 3;
constexpr std::size_t most_names = 3;
constexpr double most_of_the_line = 0.5;
constexpr Duration recently = 2min;

enum class Trouble { none, garbage, silent, late, damaged, ignored, exceptions };

// A slow device is often deaf to the retry, and its one reply then passes for the answer to that.
bool is_slow(const DeviceTally& recent) {
  if (recent.late > 0 && recent.late * 4 >= recent.timeouts) return true;
  const auto after_a_timeout =
      std::min(recent.replies - recent.prompt, recent.timeouts - recent.garbled);
  return after_a_timeout >= a_few && after_a_timeout * 2 >= recent.replies;
}

Trouble trouble_of(const DeviceStatus& device, const BusStatus& bus) {
  const auto& recent = device.recent;
  const auto state = device.line.state;
  const bool sif = device.device->protocol == Protocol::sif;
  if (sif && state != DeviceState::online) {
    if (bus.recent.strays + recent.damaged >= a_few) return Trouble::garbage;
    return state == DeviceState::offline ? Trouble::silent : Trouble::none;
  }
  if (is_slow(recent)) return Trouble::late;
  if (recent.timeouts > 0 && state != DeviceState::online) {
    return recent.garbled * 2 >= recent.timeouts ? Trouble::garbage : Trouble::silent;
  }
  const auto damaged = std::max(recent.damaged, recent.garbled);
  if (damaged >= a_few) return Trouble::damaged;
  if (recent.timeouts >= damaged + a_few) return Trouble::ignored;
  return recent.exceptions >= a_few ? Trouble::exceptions : Trouble::none;
}

using Devices = std::vector<const Device*>;

// "a, b, c and 9 more"
std::string names(const Devices& devices) {
  std::string text;
  for (std::size_t i = 0; i < devices.size(); ++i) {
    if (i == most_names) return fmt::format("{} and {} more", text, devices.size() - i);
    if (i > 0) text += i + 1 == devices.size() ? " and " : ", ";
    text += devices[i]->name;
  }
  return text;
}

std::string silence_advice(const Device& device, bool others_answer) {
  if (device.protocol == Protocol::sif) {
    return "Check the module's power, its SIF switch and the wiring.";
  }
  const auto expected =
      fmt::format("{} is asked at {} address {}, {}", device.name, to_string(device.protocol),
                  number(device.address), to_string(device.line));
  if (others_answer) {
    return fmt::format("Other devices answer, so check power, address and settings: {}.", expected);
  }
  return fmt::format(
      "Nothing on this bus answers, so check the cable, A/B wiring, baud rate and parity: {}.",
      expected);
}

Hint device_hint(Trouble trouble, const Devices& devices, bool others_answer) {
  const auto& first = *devices.front();
  const auto hint = [&](std::string_view kind, bool error, std::string_view symptom,
                        const std::string& advice) {
    return Hint{kind, error, "", fmt::format("{} from {}. {}", symptom, names(devices), advice)};
  };
  switch (trouble) {
    case Trouble::garbage:
      return hint("garbage", true, "Only garbage comes",
                  fmt::format("Check baud rate and parity (now {}) and the A/B wiring, and that no "
                              "two devices share an address.",
                              to_string(first.line)));
    case Trouble::silent:
      return hint("silent", true, "Nothing is heard", silence_advice(first, others_answer));
    case Trouble::late:
      return hint("late", false, "Replies come late",
                  fmt::format("Raise `timeout` (now {}). If that does not help, raise `gap`.",
                              to_string(first.timeout)));
    case Trouble::damaged:
      return hint("damaged", false, "Some frames arrive damaged",
                  "Check termination, bias, shield and ground, or lower the baud rate.");
    case Trouble::ignored:
      return hint("ignored", false, "Some requests get no reply",
                  "A client may ask for registers that are not there, or `timeout` or `gap` "
                  "may be too short.");
    default:
      return hint("exceptions", false, "Exceptions come back",
                  "Check the client's functions and register addresses, which count from 0.");
  }
}

// What a SIF master's troubles mean differs from a slave's.
std::optional<Hint> master_hint(Trouble trouble, const Devices& devices) {
  const auto& first = *devices.front();
  if (first.protocol != Protocol::sif) return std::nullopt;
  if (trouble == Trouble::garbage) {
    return Hint{"garbage", true, "",
                fmt::format("No valid request comes from {}. Check baud rate and parity (now {}), "
                            "the A/B wiring, and the station number (`address` is {}).",
                            names(devices), to_string(first.line), number(first.address))};
  }
  if (trouble != Trouble::exceptions) return std::nullopt;
  return Hint{"exceptions", false, "",
              fmt::format("Reads of empty registers come from {}. Check that `blocks` has every "
                          "module's start number; the log names the registers.",
                          names(devices))};
}

std::optional<Hint> module_hint(const BusStatus& bus) {
  for (const auto& device : bus.devices) {
    if (device.line.state != DeviceState::online) continue;
    for (const auto& [block, state] : device.line.modules) {
      if (state != ModuleState::link_down && state != ModuleState::silent) continue;
      const auto* trouble = state == ModuleState::silent
                                ? "writes nothing. Check its start number, `stale_after`, and the "
                                  "number of modules set on the first"
                                : "has lost its link. Check its power and seating";
      return Hint{"module", true, "",
                  fmt::format("The module at D{} of {} {}.", block, device.device->name, trouble)};
    }
  }
  return std::nullopt;
}

std::vector<Hint> device_hints(const BusStatus& bus) {
  std::map<Trouble, Devices> troubled;
  bool others_answer = false;
  for (const auto& device : bus.devices) {
    others_answer |= device.line.state == DeviceState::online && device.recent.replies > 0;
    const auto trouble = trouble_of(device, bus);
    if (trouble != Trouble::none) troubled[trouble].push_back(device.device);
  }
  std::vector<Hint> hints;
  hints.reserve(troubled.size());
  for (const auto& [trouble, devices] : troubled) {
    hints.push_back(
        master_hint(trouble, devices).value_or(device_hint(trouble, devices, others_answer)));
  }
  if (const auto hint = module_hint(bus)) hints.push_back(*hint);
  return hints;
}

// Alone on a line, a client may take all of it.
std::optional<LineUser> greedy_user(const std::vector<LineUser>& users) {
  if (users.size() < 2) return std::nullopt;
  if (users.front().share > most_of_the_line) return users.front();
  std::map<std::string_view, double> hosts;
  for (const auto& user : users) hosts[host_of(user.name)] += user.share;
  for (const auto& [host, share] : hosts) {
    if (hosts.size() > 1 && share > most_of_the_line)
      return LineUser{std::string(host), true, share};
  }
  return std::nullopt;
}

std::vector<Hint> bus_hints(const BusStatus& bus) {
  if (!bus.problem.empty()) return {{"port", true, "", "The port is down: " + bus.problem + "."}};
  if (bus.recent.jammed > 0) {
    return {{"jammed", true, "",
             "The line never falls silent. Look for a faulty device, a second master or missing "
             "bias resistors."}};
  }
  auto hints = device_hints(bus);
  const bool explained = std::ranges::count(hints, "garbage", &Hint::kind) > 0;
  if (bus.recent.strays >= a_few && !explained) {
    hints.push_back({"stray", false, "",
                     "Bytes arrive that answer no request. Look for a second master, noise, or "
                     "replies that come long after `timeout`."});
  }
  if (bus.recent.refused > 0) {
    hints.push_back({"overload", true, "",
                     "Clients ask for more than the line carries, and some get exception 06. Poll "
                     "less often, declare `cache` ranges or raise the baud rate."});
  }
  if (const auto user = greedy_user(bus.users)) {
    hints.push_back({"greedy", false, "",
                     fmt::format("Client {} takes {:.0f}% of the line. Slow its polling, or give "
                                 "it a listener with `priority: low`.",
                                 user->name, user->share * 100)});
  }
  return hints;
}

}  // namespace

std::vector<Hint> find_hints(const Status& status) {
  std::vector<Hint> hints;
  for (const auto& bus : status.buses) {
    for (auto& hint : bus_hints(bus)) {
      hint.bus = bus.settings->name;
      hints.push_back(std::move(hint));
    }
  }
  if (const auto& lost = status.unrouted; status.calendar.now - lost.time < recently) {
    hints.push_back({"no_route", false, "",
                     fmt::format("Client {} asked for unit {}, which leads to no device. Check its "
                                 "unit id; `gate485 check` lists the routes.",
                                 lost.client, number(lost.unit))});
  }
  if (status.reload_failed) {
    hints.push_back({"reload", false, "",
                     "The last reload failed, so the earlier configuration still runs. The log "
                     "says why."});
  }
  std::ranges::stable_sort(hints, std::greater{}, &Hint::error);
  return hints;
}

}  // namespace gate485::monitor
