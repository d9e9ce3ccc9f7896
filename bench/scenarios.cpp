#include "bench/scenarios.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "bench/yardsticks.hpp"

namespace gate485::bench {
namespace {

constexpr Duration warm_up = 500ms;
constexpr Duration window = 5s;
constexpr const char* prefetched = "{table: holding, range: 0-9, max_age: 200ms, prefetch: true}";
constexpr const char* long_lived = "{table: holding, range: 0-9, max_age: 60s}";

double real(std::uint64_t count) {
  return static_cast<double>(count);
}

void poll_each(Load& load, unsigned first_unit, unsigned last_unit, Duration period = 0ms) {
  for (auto unit = first_unit; unit <= last_unit; ++unit) load.add({{read_ten(unit)}, period});
}

Measured measure(Plant& plant, Load& load, Duration length = window) {
  load.run(warm_up);
  plant.take_statistics();
  return load.run(length);
}

Figure line_faults(Plant& plant) {
  const auto seen = plant.take_statistics();
  return {"  short silences and collisions", real(seen.short_silences + seen.collisions),
          Figure::at_most, 0};
}

Figures wire(const Contender& contender) {
  Figures figures;
  for (const auto& [baud, target] : {std::pair(9600U, 99), std::pair(115200U, 96)}) {
    Plant plant(contender, {baud});
    Load load(plant.address());
    poll_each(load, 1, 4);
    const auto rate = measure(plant, load).steady_rate(1, 4);
    figures.push_back({fmt::format("4 clients, 4 devices, {} baud: % of the wire's limit", baud),
                       100 * rate / wire_limit(baud), Figure::at_least, 1.0 * target});
    figures.push_back(line_faults(plant));
    if (contender.is_peer) continue;
    figures.push_back({fmt::format("  a bare loop at {} baud: %", baud),
                       100 * bare_loop_rate(baud, window) / wire_limit(baud)});
  }
  return figures;
}

Figures sharing(const Contender& contender) {
  Plant plant(contender, {});
  Load load(plant.address());
  load.add({{read_ten(1)}, 0ms, true}, 8);
  const auto measured = measure(plant, load);
  return {{"8 clients, one undeclared block: answers per transaction",
           real(measured.answers()) / real(plant.take_statistics().requests), Figure::at_least, 7},
          {"  median wait, ms", measured.wait_ms(0.5)}};
}

Figures prefetch(const Contender& contender) {
  Plant plant(contender, {.cache = prefetched});
  const auto with_period = [&](Duration period) {
    Load load(plant.address());
    load.add({{read_ten(1)}, period, period > 0ms}, 100);
    return measure(plant, load);
  };
  const auto flat_out = with_period(0ms);
  const auto transactions = real(plant.take_statistics().requests) / seconds(flat_out.length);
  // The peer must first work through what the last clients left in its queue.
  if (contender.is_peer) std::this_thread::sleep_for(window);
  return {{"100 clients, prefetched range: times the wire's rate",
           flat_out.rate() / wire_limit(19200), Figure::at_least, 100},
          {"  transactions a second", transactions, Figure::at_most, 12},
          {"  at 10 polls a second each: 99% answered within, ms", with_period(100ms).wait_ms(0.99),
           Figure::at_most, 1}};
}

Figures hits(const Contender& contender) {
  Figures figures;
  const Plant plant(contender, {.cache = long_lived});
  const auto address = free_loopback_port();
  const Process libmodbus({"/proc/self/exe", "--serve", std::to_string(address.port)}, address);
  for (const unsigned clients : {1, 16}) {
    // In alternation, since a machine's speed drifts.
    std::array<std::vector<double>, 2> rates;
    for (int round = 0; round < 10; ++round) {
      Load load(round % 2 == 0 ? plant.address() : address);
      load.add({{read_ten(1)}}, clients);
      load.run(100ms);
      rates[round % 2].push_back(load.run(1s).rate());
    }
    for (auto& series : rates) std::ranges::sort(series);
    figures.push_back(
        {fmt::format("Cache hits a second, {} at a time (target: libmodbus)", clients), rates[0][2],
         Figure::at_least, rates[1][2]});
  }
  return figures;
}

Figures flood(const Contender& contender) {
  Plant plant(contender, {.cache = long_lived});
  Load load(plant.address());
  poll_each(load, 2, 4);
  load.add({{read_ten(1)}}, 100);
  const auto measured = measure(plant, load);
  return {{"Uncached reads under a flood of hits: % of the wire's limit",
           100 * measured.steady_rate(2, 4) / wire_limit(19200)},
          {"  hits a second meanwhile", measured.steady_rate(1, 1)},
          line_faults(plant)};
}

Figures buses(const Contender& contender) {
  Figures figures;
  for (const unsigned count : {1, 16}) {
    Plant plant(contender, {115200, count});
    Load load(plant.address());
    poll_each(load, 1, count * devices_per_bus);
    const auto measured = measure(plant, load);
    double slowest = 100;
    for (unsigned unit = 1; unit < count * devices_per_bus; unit += devices_per_bus) {
      slowest = std::min(slowest, 100 * measured.steady_rate(unit, unit + 3) / wire_limit(115200));
    }
    if (count == 1) {
      figures.push_back({"One bus at 115200 baud: % of the wire's limit", slowest});
    } else {
      figures.push_back(
          {"  the slowest of 16 busy buses", slowest, Figure::at_least, figures[0].value - 3});
      figures.push_back(line_faults(plant));
    }
  }
  return figures;
}

double seconds_to_return(Plant& plant, Load& load) {
  plant.switch_on(4, true);
  return seconds(
      load.run(60s, [](auto& measured) { return measured.units.contains(UnitId{4}); }).length);
}

Figures dead(const Contender& contender) {
  Figures figures;
  for (const bool in_turn : {false, true}) {
    Plant plant(contender, {});
    Load load(plant.address());
    if (in_turn) {
      load.add({{read_ten(1), read_ten(2), read_ten(3), read_ten(4)}});
    } else {
      poll_each(load, 1, 4, 10ms);
    }
    const auto before = measure(plant, load, 2s).steady_rate(1, 4);
    plant.switch_on(4, false);
    // Against the rate of all four, so that inheriting the dead one's turns earns nothing.
    figures.push_back({fmt::format("1 of 4 devices dies, {}: % of the rate kept",
                                   in_turn ? "one client in turn" : "a client each"),
                       100 * load.run(25s).rate() / before, Figure::at_least, 85});
    figures.push_back(
        {"  served again after, s", seconds_to_return(plant, load), Figure::at_most, 10});
  }
  Plant plant(contender, {});
  Load load(plant.address());
  poll_each(load, 4, 4, 100ms);
  plant.switch_on(4, false);
  load.run(window);
  figures.push_back({"  on a line that is otherwise idle, s", seconds_to_return(plant, load),
                     Figure::at_most, 2});
  return figures;
}

Figures writes(const Contender& contender) {
  Plant plant(contender, {});
  Load load(plant.address());
  for (unsigned client = 0; client < 16; ++client)
    load.add({{read_ten(client % 4 + 1, 20 * client)}});
  load.add({{{UnitId{1}, write_one_request(Table::holding, 500, 1)}}, 101ms, true});
  const LineSettings line{19200};
  const auto own = 1000 * seconds(line.wire_time(16) + 2 * sim::rtu_silence(line));
  // A millisecond for the sockets.
  return {{"A write behind 16 polling clients: longest wait, ms", measure(plant, load).wait_ms(1),
           Figure::at_most, 1000 / wire_limit(19200) + own + 1}};
}

Figures memory(const Contender& contender) {
  Figures figures;
  Plant plant(contender, {.cache = prefetched, .monitor = true});
  Load load(plant.address());
  const Poller panel{{read_ten(1), read_ten(2)}, 100ms};
  for (const auto& [clients, more, target] :
       {std::tuple(100, 100U, 16), std::tuple(1000, 900U, 32)}) {
    if (contender.is_peer && clients > 100) break;
    load.add(panel, more);
    load.run(window);
    figures.push_back({fmt::format("Resident with {} clients, MiB", clients),
                       plant.gateway().resident_mebibytes(), Figure::at_most, 1.0 * target});
  }
  // The clients stay connected, and fall silent.
  std::this_thread::sleep_for(3 * window);
  const auto before = plant.gateway().cpu_time();
  std::this_thread::sleep_for(window);
  figures.push_back({"CPU time in 5 idle seconds, ms",
                     1000 * seconds(plant.gateway().cpu_time() - before), Figure::at_most, 1});
  return figures;
}

Figures soak(const Contender& contender) {
  Plant plant(contender,
              {.baud = 115200,
               .cache = "{table: holding, range: 0-65535, max_age: 200ms, prefetch: true}",
               .monitor = true});
  plant.switch_on(4, false);
  Load load(plant.address());
  Poller wanderer{{}, 10ms};
  for (unsigned first = 0; first < 65000; first += 7)
    wanderer.requests.push_back(read_ten(1, first));
  load.add(wanderer);
  load.add({{{UnitId{2}, write_one_request(Table::holding, 500, 1)}}, 200ms});
  load.add({{read_ten(1), read_ten(2), read_ten(3), read_ten(4)}, 100ms}, 98);

  std::vector<double> resident;
  for (int minute = 0; minute < 10; ++minute) {
    for (int tick = 0; tick < 600; ++tick) {
      load.run(100ms);
      load.churn();
    }
    resident.push_back(plant.gateway().resident_mebibytes());
  }
  return {{"Soak: resident after 2 minutes, MiB", resident[1]},
          {"  after 10 minutes", resident.back(), Figure::at_most, resident[1] + 0.25}};
}

}  // namespace

std::span<const Scenario> scenarios() {
  static const std::vector<Scenario> all{
      {"wire", true, true, wire},         {"sharing", true, true, sharing},
      {"prefetch", true, true, prefetch}, {"hits", false, true, hits},
      {"flood", false, true, flood},      {"buses", false, true, buses},
      {"dead", true, true, dead},         {"writes", true, true, writes},
      {"memory", true, true, memory},     {"soak", false, false, soak},
  };
  return all;
}

}  // namespace gate485::bench
