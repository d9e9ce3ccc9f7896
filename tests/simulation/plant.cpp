#include "plant.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace gate485::simulation {
namespace {

Protocol random_protocol(Random& random) {
  using enum Protocol;
  return random.pick({rtu, rtu, rtu, ascii, shinko, henix});
}

unsigned random_baud(Random& random) {
  return random.pick({1200U, 9600U, 9600U, 19200U, 19200U, 38400U, 115200U, 115200U});
}

// Two-word values at registers 0, 4, 8 and so on.
std::shared_ptr<const Profile> profile_with_pairs() {
  Profile profile;
  for (unsigned first = 0; first < 64; first += 4) {
    profile.points.push_back({.range = {Table::holding, first, 2}, .type = PointType::int32});
  }
  return std::make_shared<const Profile>(std::move(profile));
}

void choose_timing(Device& device, Random& random) {
  device.timeout = random.pick({100ms, 200ms, 500ms});
  device.late_window = device.timeout * random.pick({1, 1, 3});
  device.gap = random.pick({0ms, 0ms, 0ms, 5ms, 30ms});
  device.retries = random.pick({0U, 1U, 2U, 2U, 4U});
  device.retry_writes = random.percent(20);
  device.share_reads = random.percent(85);
}

void choose_limits(Device& device, Random& random) {
  if (device.protocol == Protocol::henix) {
    device.map = RegisterMap::henix;
    device.bcc = random.percent(70);
    return;
  }
  const bool shinko = device.protocol == Protocol::shinko;
  device.max_read = shinko ? random.pick({1U, 100U, 100U}) : random.pick({125U, 125U, 125U, 7U});
  device.max_write = shinko ? device.max_read : random.pick({123U, 123U, 3U, 1U});
  if (random.percent(20)) device.single_item = {{Table::holding, 10, 2}};
  if (random.percent(50)) device.profile = profile_with_pairs();
}

std::vector<CacheRange> random_cache(const Slave& slave, Random& random) {
  std::vector<CacheRange> ranges;
  if (!slave.device.share_reads || random.percent(40)) return ranges;
  const auto declare = [&](std::initializer_list<RegisterRange> views) {
    const Duration max_age = random.pick({50ms, 200ms, 200ms, 1000ms, 5000ms});
    const bool prefetch = random.percent(30);
    for (const auto& range : views) ranges.push_back({range, max_age, prefetch});
  };
  if (slave.device.protocol == Protocol::henix) {
    declare({{Table::holding, 0, 20}, {Table::holding, 0x100, 10}});
    declare({{Table::discrete, 0, 8}});
  } else {
    declare({{slave.table, 0, 24}});
    declare({{slave.table, 24, 16}});
    if (slave.speaks_modbus()) declare({{Table::coil, 0, 40}});
  }
  return ranges;
}

Slave random_slave(const Plant& plant, Random& random, bool mixed) {
  Slave slave{.index = plant.slaves.size()};
  auto& device = slave.device;
  device.protocol = mixed ? random_protocol(random) : plant.bus.protocol;
  device.line = plant.bus.line;
  if (mixed && random.percent(15)) device.line.baud = random_baud(random);
  if (mixed && random.percent(15)) device.line.format.stop_bits = 2;
  const auto taken = [&](const Slave& other) {
    return other.device.address == device.address && other.device.protocol == device.protocol;
  };
  // Addresses that are also the other protocols' control characters.
  do {
    device.address = SlaveAddress{random.pick<std::uint8_t>({1, 2, 3, 4, 6, 10, 13, 21})};
  } while (std::ranges::any_of(plant.slaves, taken));
  device.name = fmt::format("{}-{}", to_string(device.protocol), number(device.address));

  choose_timing(device, random);
  choose_limits(device, random);
  if (device.protocol != Protocol::henix && random.percent(20)) slave.table = Table::input;
  if (random.percent(25)) slave.missing = random.below(40);
  if (random.percent(15)) slave.ignored = random.below(40);
  return slave;
}

// Each kind is off in half of the plants, so that the others get to show alone and in pairs.
FaultRates random_rates(Random& random) {
  const auto rate = [&](double most) { return most * random.pick({0.0, 0.0, 0.2, 1.0}); };
  return {rate(8), rate(30), rate(10),  rate(10),  rate(5),  rate(5),
          rate(5), rate(3),  rate(0.7), rate(0.5), rate(1.5)};
}

}  // namespace

Duration Slave::silence() const {
  const auto& line = device.line;
  Duration least{};
  if (device.protocol == Protocol::rtu) {
    const auto bits = std::max(11U, line.bits_per_character());
    least = line.baud > 19200 ? 1750us : Duration(3500ms) * bits / line.baud;
  }
  if (device.protocol == Protocol::shinko) least = line.wire_time(1);
  if (device.protocol == Protocol::henix) least = 1ms;
  return std::max(least, device.gap);
}

bool Slave::takes(const RegisterRange& range, unsigned limit) const {
  if (range.count == 1 || holds_bits(range.table)) return true;
  const auto overlaps = [&](const RegisterRange& single) { return single.overlaps(range); };
  return range.count <= limit && std::ranges::none_of(device.single_item, overlaps);
}

const Slave& Plant::slave_of(const Device& device) const {
  return *std::ranges::find_if(slaves, [&](const Slave& slave) {
    return slave.device.address == device.address && slave.device.protocol == device.protocol;
  });
}

Plant random_plant(Random& random) {
  Plant plant;
  auto& bus = plant.bus;
  bus.name = "bus";
  bus.protocol = random_protocol(random);
  bus.line.baud = random_baud(random);
  bus.broadcast = random.pick({Broadcast::refuse, Broadcast::reply, Broadcast::silent});
  bus.queue_timeout = random.pick({2s, 5s, 5s, 30s});
  plant.echoes = random.percent(40);
  if (random.percent(25)) bus.echo = plant.echoes ? Echo::present : Echo::absent;
  plant.latency = random.pick({0ms, 1ms, 4ms, 16ms, 16ms, 16ms});
  plant.jitter = random.percent(40);

  const bool mixed = random.percent(50);
  const bool healthy = random.percent(10);
  if (!healthy) plant.rates = random_rates(random);
  for (auto count = random.between(1, 6); count > 0; --count) {
    auto& slave = plant.slaves.emplace_back(random_slave(plant, random, mixed));
    if (healthy) slave.ignored.reset();
    for (auto units = random.pick({1, 1, 1, 2}); units > 0; --units) {
      auto& device = bus.devices.emplace_back(slave.device);
      device.unit = UnitId{static_cast<std::uint8_t>(bus.devices.size())};
      device.cache = random_cache(slave, random);
    }
  }
  return plant;
}

std::string describe(const Plant& plant) {
  auto text = fmt::format("echo {} and {}, adapter latency {}{}, queue_timeout {}\n",
                          plant.echoes ? "present" : "absent",
                          plant.bus.echo == Echo::automatic ? "auto" : "configured",
                          plant.jitter ? "up to " : "", to_string(plant.latency),
                          to_string(plant.bus.queue_timeout));
  for (const auto& device : plant.bus.devices) {
    text += fmt::format(
        "unit {}: {} at {}, timeout {}, late_window {}, gap {}, retries {}, max_read {}, "
        "max_write {}{}{}{}\n",
        number(device.unit), device.name, to_string(device.line), to_string(device.timeout),
        to_string(device.late_window), to_string(device.gap), device.retries, device.max_read,
        device.max_write, device.retry_writes ? ", retry_writes" : "",
        device.share_reads ? "" : ", share_reads off", device.bcc ? "" : ", bcc off");
    for (const auto& [range, max_age, prefetch] : device.cache) {
      text += fmt::format("  cache {} for {}{}\n", to_string(range), to_string(max_age),
                          prefetch ? ", prefetch" : "");
    }
  }
  return text;
}

}  // namespace gate485::simulation
