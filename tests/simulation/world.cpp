#include "world.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace gate485::simulation {
namespace {

// In the order of the enum.
constexpr std::array<std::string_view, static_cast<std::size_t>(Count::kinds)> count_names{
    "RTU transactions",
    "ASCII transactions",
    "Shinko transactions",
    "HENIX transactions",
    "broadcast frames",
    "echo probes",
    "client requests",
    "normal replies",
    "devices' exceptions",
    "gateway's exceptions",
    "split reads",
    "cache hits",
    "shared reads",
    "merged reads",
    "prefetches",
    "late replies",
    "late replies in a retry",
    "replies with stray bytes",
    "foreign frames",
    "replies with a pause",
    "damaged replies",
    "cut-off replies",
    "damaged requests",
    "ignored requests",
    "collisions",
    "power cuts",
    "babbles",
    "port losses",
    "half-closes",
    "resets"};

std::string readable(ByteView bytes) {
  constexpr std::size_t most_shown = 40;
  const auto shown = hex_dump(bytes.first(std::min(bytes.size(), most_shown)));
  return bytes.size() <= most_shown ? shown : fmt::format("{} ... ({} bytes)", shown, bytes.size());
}

}  // namespace

std::uint64_t Counts::transactions() const {
  const auto* end = &counts_[static_cast<std::size_t>(Count::broadcast)];
  return std::accumulate(counts_.data(), end, std::uint64_t{0});
}

std::string_view Counts::missing() const {
  const auto* zero = std::ranges::find(counts_, 0U);
  return zero == counts_.end() ? "" : count_names[zero - counts_.begin()];
}

void Counts::print() const {
  for (std::size_t i = 0; i < counts_.size(); ++i) {
    fmt::print("{:>12} {}\n", counts_[i], count_names[i]);
  }
}

std::optional<Time> World::next_event() const {
  return events_.empty() ? std::nullopt : std::optional(events_.begin()->first);
}

void World::run_due_events() {
  while (!events_.empty() && events_.begin()->first <= now) {
    events_.extract(events_.begin()).mapped()();
  }
}

void World::trace(std::string_view who, std::string_view what, ByteView bytes) {
  if (trace_ == nullptr) return;
  heard_.reset();
  trace_->push_back(fmt::format("{:11.6f}  {:<10} {}{}{}", seconds(now - beginning), who, what,
                                bytes.empty() ? "" : "  ", readable(bytes)));
}

void World::trace_heard(ByteView piece) {
  if (trace_ == nullptr) return;
  if (heard_ && now - *heard_ < 20ms && trace_->back().size() < 120) {
    trace_->back() += "|" + readable(piece);
  } else {
    trace("gateway", "hears", piece);
  }
  heard_ = now;
}

}  // namespace gate485::simulation
