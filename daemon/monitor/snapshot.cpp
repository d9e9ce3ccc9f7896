#include "monitor/snapshot.hpp"

#include <unordered_map>
#include <unordered_set>

#include "monitor/hints.hpp"

namespace gate485::monitor {
namespace {

std::vector<DeviceStatus> device_statuses(const WatchedBus& bus, const Bridge& bridge,
                                          const History& history, Time now) {
  std::vector<DeviceStatus> devices;
  const auto& counted = bus.channel->stats().devices;
  for (const auto* device : bus.recorder->instruments()) {
    const auto key = device->key();
    const auto line = counted.find(key);
    if (line == counted.end() && !device->declared) continue;
    devices.push_back({device, line == counted.end() ? DeviceStats{} : line->second,
                       bridge.stats(*bus.channel, key), history.recent(key, now),
                       bus.recorder->points(key)});
  }
  return devices;
}

BusStatus bus_status(const WatchedBus& bus, const Bridge& bridge, Time now) {
  auto& recorder = *bus.recorder;
  const auto& history = recorder.history(now);
  BusStatus status{.settings = recorder.settings(),
                   .problem = port_problem(bus.channel->stats().port, *bus.problem),
                   .line = bus.channel->stats(),
                   .recent = history.recent(now),
                   .load = history.load(now),
                   .plot = history.plot(now),
                   .devices = device_statuses(bus, bridge, history, now),
                   .frames = recorder.frames()};
  status.line.devices.clear();
  for (auto& use : recorder.shares().uses(now)) {
    status.users.push_back({std::move(use.name), use.closed, history.share(use.time, now)});
  }
  return status;
}

std::vector<ClientStatus> client_statuses(const Sources& sources,
                                          const std::vector<BusStatus>& buses) {
  std::vector<ClientStatus> clients;
  std::unordered_map<std::string_view, std::size_t> positions;
  for (const auto& listener : sources.listeners) {
    for (const auto& peer : listener->roster().peers()) {
      const auto& client = peer->client();
      positions.emplace(client.name(), clients.size());
      clients.push_back({.use = {client.name()},
                         .listener = listener->roster().settings().address,
                         .connected = peer->connected(),
                         .stats = client.stats(),
                         .in_progress = client.in_progress()});
    }
  }
  for (const auto& bus : buses) {
    for (const auto& user : bus.users) {
      const auto [position, added] = positions.try_emplace(user.name, clients.size());
      auto& client = added ? clients.emplace_back() : clients[position->second];
      if (user.share < client.use.share) continue;
      client.use = user;
      client.bus = bus.settings->name;
    }
  }
  const auto kept = clients.begin() + std::min(std::ssize(clients), Status::most_clients);
  std::ranges::partial_sort(clients, kept, std::greater{}, [](const ClientStatus& client) {
    return std::pair(client.use.share, client.stats.requests);
  });
  clients.erase(kept, clients.end());
  return clients;
}

}  // namespace

LineShares::IsConnected connected_clients(const Sources& sources) {
  std::unordered_set<std::string_view> names;
  for (const auto& listener : sources.listeners) {
    for (const auto& peer : listener->roster().peers()) names.insert(peer->client().name());
  }
  return [names = std::move(names)](std::string_view name) { return names.contains(name); };
}

Status take_snapshot(const Sources& sources, const Calendar& calendar) {
  Status status{GATE485_VERSION, calendar, sources.started, sources.reload_failed,
                sources.unrouted};
  const auto is_connected = connected_clients(sources);
  for (const auto& bus : sources.buses) {
    bus.recorder->shares().tidy(is_connected, calendar.now);
    status.buses.push_back(bus_status(bus, sources.bridge, calendar.now));
  }
  for (const auto& listener : sources.listeners) {
    const auto& roster = listener->roster();
    status.listeners.push_back({roster.settings().address, roster.settings().protocol,
                                roster.peers().size(), roster.stats(), roster.totals()});
  }
  status.clients = client_statuses(sources, status.buses);
  status.hints = find_hints(status);
  return status;
}

}  // namespace gate485::monitor
