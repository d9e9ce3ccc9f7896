#include "bench/plant.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

namespace gate485::bench {

sim::PtyLine& add_line(std::deque<sim::PtyLine>& lines, unsigned baud) {
  std::vector<sim::SlaveSpec> slaves;
  for (unsigned address = 1; address <= devices_per_bus; ++address) {
    slaves.push_back({.address = SlaveAddress(address), .line = {baud}});
  }
  return lines.emplace_back(
      slaves, sim::LineOptions{.delivery = sim::Delivery::whole, .transactions_kept = 0});
}

Plant::Plant(const Contender& contender, const PlantOptions& options) {
  for (unsigned bus = 0; bus < options.buses; ++bus) add_line(lines_, options.baud);
  if (contender.is_peer) {
    // Its shortest pause that keeps the silent interval. A pseudo-terminal refuses it parity, and
    // 8N2 is as long as 8E1.
    gateway_.emplace(std::vector<std::string>{contender.path, "-d",
                                              "-L",           "-",
                                              "-v",           "0",
                                              "-p",           lines_[0].path(),
                                              "-s",           std::to_string(options.baud),
                                              "-m",           "8N2",
                                              "-A",           "127.0.0.1",
                                              "-P",           std::to_string(address_.port),
                                              "-C",           "128",
                                              "-R",           "2"},
                     address_);
    return;
  }
  const auto text = configuration(options);
  const Descriptor file(::memfd_create("configuration", 0));
  if (::write(file.get(), text.data(), text.size()) < 0) throw std::runtime_error("out of memory");
  gateway_.emplace(std::vector<std::string>{contender.path, "run", "--config",
                                            fmt::format("/proc/self/fd/{}", file.get())},
                   address_);
}

std::string Plant::configuration(const PlantOptions& options) const {
  auto text =
      fmt::format("listeners: [{{address: '{}', max_clients: 2000}}]\n", to_string(address_));
  if (options.monitor) {
    text += fmt::format("monitor: {{address: '{}'}}\n", to_string(free_loopback_port()));
  }
  text += "buses:\n";
  for (unsigned bus = 0; bus < lines_.size(); ++bus) {
    const auto offset = bus * devices_per_bus;
    const bool cached = bus == 0 && !options.cache.empty();
    text +=
        fmt::format("- {{port: {}, baud: {}, units: {}-{}, unit_offset: {}{}}}\n",
                    lines_[bus].path(), options.baud, offset + 1, offset + devices_per_bus, offset,
                    cached ? ", devices: [{unit: 1, cache: [" + options.cache + "]}]" : "");
  }
  return text;
}

void Plant::switch_on(unsigned unit, bool on) {
  lines_[0].with_line([&](sim::Line& line) { line.slaves()[unit - 1].switch_on(on); });
}

sim::Statistics Plant::take_statistics() {
  sim::Statistics sum;
  for (auto& pty : lines_) {
    pty.with_line([&](sim::Line& line) {
      sum.requests += line.statistics().requests;
      sum.collisions += line.statistics().collisions;
      sum.short_silences += line.statistics().short_silences;
      line.clear_records();
    });
  }
  return sum;
}

Request read_ten(unsigned unit, unsigned first) {
  return {UnitId(unit), read_request({Table::holding, first, 10})};
}

double wire_limit(unsigned baud) {
  const LineSettings line{baud};
  return 1 / seconds(line.wire_time(8 + 25) + 2 * sim::rtu_silence(line));
}

}  // namespace gate485::bench
