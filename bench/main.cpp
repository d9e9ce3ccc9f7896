#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>

#include "bench/scenarios.hpp"
#include "bench/yardsticks.hpp"

namespace gate485::bench {
namespace {

constexpr const char* row_format = "{:<62} {:>9} {:>10} {:>9} {}\n";

std::string shown(double value) {
  return fmt::format("{:.{}f}", value, value >= 1000 || value == 0 ? 0 : value >= 20 ? 1 : 2);
}

// Returns how many targets were missed.
int print(const Figures& own, const Figures& peer) {
  int missed = 0;
  auto next = peer.begin();
  for (const auto& figure : own) {
    const bool compared = next != peer.end() && next->name == figure.name;
    const auto* sign = figure.bound == Figure::at_least ? ">= " : "<= ";
    const bool miss = (figure.bound == Figure::at_least && figure.value < figure.target) ||
                      (figure.bound == Figure::at_most && figure.value > figure.target);
    missed += miss ? 1 : 0;
    fmt::print(row_format, figure.name, shown(figure.value),
               figure.bound == Figure::none ? "" : sign + shown(figure.target),
               compared ? shown((next++)->value) : "", miss ? "MISSED" : "");
  }
  std::fflush(stdout);
  return missed;
}

int usage() {
  fmt::print(stderr, "Usage: scripts/bench [--peer PATH-TO-MBUSD] [SCENARIO...]\nScenarios:");
  for (const auto& scenario : scenarios()) fmt::print(stderr, " {}", scenario.name);
  fmt::print(stderr, "\nWith none named, all but the ten-minute soak run.\n");
  return 2;
}

int run(std::vector<std::string> arguments) {
  if (arguments.size() == 2 && arguments[0] == "--serve") {
    serve_from_memory(static_cast<std::uint16_t>(std::stoi(arguments[1])));
  }
  std::optional<Contender> peer;
  if (const auto flag = std::ranges::find(arguments, "--peer"); arguments.end() - flag >= 2) {
    peer = {flag[1], true};
    arguments.erase(flag, flag + 2);
  }
  for (const auto& name : arguments) {
    if (std::ranges::count(scenarios(), name, &Scenario::name) == 0) return usage();
  }
  rlimit files{};
  ::getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &files);

  const Contender own{std::filesystem::canonical("/proc/self/exe").replace_filename("gate485")};
  fmt::print(row_format, "", "gate485", "target", peer ? "peer" : "", "");
  int missed = 0;
  for (const auto& scenario : scenarios()) {
    if (arguments.empty() ? !scenario.by_default
                          : std::ranges::count(arguments, scenario.name) == 0)
      continue;
    const auto figures = scenario.run(own);
    missed += print(figures, peer && scenario.suits_peer ? scenario.run(*peer) : Figures{});
  }
  fmt::print("Targets missed: {}\n", missed);
  return 0;
}

}  // namespace
}  // namespace gate485::bench

int main(int argc, char** argv) {
  try {
    return gate485::bench::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "The benchmark failed: {}\n", error.what());
    return 1;
  }
}
