#include "monitor/point_store.hpp"

#include <algorithm>

#include "bridge/plan.hpp"

namespace gate485::monitor {
namespace {

// Pieces further apart than this are hardly from one split read.
constexpr Duration longest_split_read = 5s;

Plan plan_for(const Device& device, const Point& point) {
  if (point.access == PointAccess::write) return {};
  auto fitted = fit(device, read_request(point.range));
  auto* plan = std::get_if<Plan>(&fitted);
  return plan != nullptr ? std::move(*plan) : Plan{};
}

RegisterRange range_of(const Pdu& step) {
  return read_range(step).value_or(RegisterRange{});
}

}  // namespace

PointStore::PointStore(const Device& device, const PointStore* before) {
  for (const auto& point : device.profile->points) {
    for (const auto& step : plan_for(device, point).steps) {
      const Piece piece{range_of(step)};
      const auto* known = before != nullptr ? before->find(piece.range) : nullptr;
      if (piece.range.count <= piece.values.size()) pieces_.push_back(known ? *known : piece);
    }
  }
  std::ranges::sort(pieces_, {}, &Piece::range);
  const auto same = [](const Piece& a, const Piece& b) { return a.range == b.range; };
  pieces_.erase(std::unique(pieces_.begin(), pieces_.end(), same), pieces_.end());
  pieces_.shrink_to_fit();
}

void PointStore::store(const RegisterRange& range, ValueView values, Time sent) {
  auto piece =
      std::ranges::lower_bound(pieces_, RegisterRange{range.table, range.first}, {}, &Piece::range);
  for (; piece != pieces_.end() && piece->range.overlaps(range); ++piece) {
    if (!range.contains(piece->range)) continue;
    std::ranges::copy(values.subspan(piece->range.first - range.first, piece->range.count),
                      piece->values.begin());
    piece->sent = sent;
  }
}

const PointStore::Piece* PointStore::find(const RegisterRange& range) const {
  const auto piece = std::ranges::lower_bound(pieces_, range, {}, &Piece::range);
  const bool seen = piece != pieces_.end() && piece->range == range && piece->sent != long_ago;
  return seen ? &*piece : nullptr;
}

std::optional<Reading> PointStore::read(const Device& device, const Point& point) const {
  const auto plan = plan_for(device, point);
  std::vector<Pdu> replies;
  Time first = long_ago;
  for (const auto& step : plan.steps) {
    const auto* piece = find(range_of(step));
    if (piece == nullptr) return std::nullopt;
    if (replies.empty()) first = piece->sent;
    // Half of a new value beside half of an old one would be a value that never was.
    if (piece->sent < first || piece->sent > first + longest_split_read) return std::nullopt;
    replies.push_back(
        read_reply(piece->range.table, ValueView(piece->values).first(piece->range.count)));
  }
  if (replies.empty()) return std::nullopt;
  const auto reply = plan.reply(replies);
  if (reply.exception()) return std::nullopt;
  return Reading{&point, values_read(point.range, reply), first};
}

std::vector<Reading> PointStore::readings(const Device& device) const {
  std::vector<Reading> readings;
  for (const auto& point : device.profile->points) {
    if (auto reading = read(device, point)) readings.push_back(std::move(*reading));
  }
  return readings;
}

}  // namespace gate485::monitor
