#include "monitor/status.hpp"

namespace gate485::monitor {

std::array<NamedCount, 6> errors_by_kind(const DeviceStats& stats) {
  return {{{"timeout", stats.timeouts - stats.garbled},
           {"garbled", stats.garbled},
           {"damaged", stats.damaged},
           {"late", stats.late_replies},
           {"exception", stats.exceptions},
           {"throttled", stats.throttled}}};
}

std::array<NamedCount, 5> drops_by_reason(const ListenerStats& stats) {
  return {{{"not_allowed", stats.not_allowed},
           {"too_many", stats.too_many},
           {"displaced", stats.displaced},
           {"garbage", stats.garbage},
           {"handshake", stats.failed_handshakes}}};
}

std::string_view name_of(PortState state) {
  return std::array{"opening", "up", "down"}[static_cast<std::size_t>(state)];
}

std::string_view name_of(DeviceState state) {
  return std::array{"unknown", "online", "offline"}[static_cast<std::size_t>(state)];
}

std::string_view name_of(ModuleState state) {
  return std::array{"starting", "ready", "link_down", "silent"}[static_cast<std::size_t>(state)];
}

std::string port_problem(PortState state, const std::string& reported) {
  if (state == PortState::up) return "";
  return reported.empty() ? "the port is not open yet" : reported;
}

}  // namespace gate485::monitor
