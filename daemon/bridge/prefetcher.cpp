#include "bridge/prefetcher.hpp"

#include <algorithm>

namespace gate485 {
namespace {

constexpr std::size_t most_interests = 64;
// A range that nobody has asked for in this long, or in its max_age if longer, is left alone.
constexpr Duration linger = 3s;
constexpr Duration margin = 20ms;
constexpr Duration pause_after_failure = 2s;

}  // namespace

void Prefetcher::asked(const std::shared_ptr<const Device>& device, const RegisterRange& range,
                       const CacheRange& rule, Time now) {
  const bool full = interests_.size() == most_interests;
  const auto known = std::ranges::find_if(interests_, [&](const Interest& interest) {
    return full ? interest.read.range.contains(range) : interest.read.range == range;
  });
  if (known != interests_.end()) {
    known->last_asked = now;
    known->polled = true;
  } else if (!full) {
    interests_.push_back({{device, range}, rule, now});
  }
}

std::optional<Time> Prefetcher::due_at(const Interest& interest, const Cache& cache) const {
  const auto max_age = interest.rule.max_age;
  // A value that is too old by the time it arrives would only cost line time.
  if (!interest.polled || interest.out || round_trip_ >= max_age) return std::nullopt;
  const auto* block = cache.find(interest.read.range);
  if (block == nullptr) return interest.not_before;
  // Early enough to wait for one other transaction first.
  const auto refresh_age = std::max(max_age / 2, max_age - 2 * round_trip_ - margin);
  return std::max(interest.not_before, block->sent + refresh_age);
}

std::vector<Prefetcher::Read> Prefetcher::due(const Cache& cache, Time now, Alarm& next) {
  std::erase_if(interests_, [&](const Interest& interest) {
    return !interest.out && now - interest.last_asked > std::max(linger, interest.rule.max_age);
  });

  std::vector<RegisterRange> due_ranges;
  for (const auto& interest : interests_) {
    const auto time = due_at(interest, cache);
    if (time && *time <= now) due_ranges.push_back(interest.rule.range);
  }
  // Reads within one declared range go together, so that they can be merged.
  std::vector<Read> reads;
  for (auto& interest : interests_) {
    const auto time = due_at(interest, cache);
    if (!time) continue;
    const bool soon = *time <= now + interest.rule.max_age / 2 && interest.not_before <= now;
    if (soon && std::ranges::count(due_ranges, interest.rule.range) > 0) {
      interest.out = true;
      reads.push_back(interest.read);
    } else {
      next.at(*time);
    }
  }
  return reads;
}

void Prefetcher::finished(const RegisterRange& range, bool succeeded, Time now) {
  for (auto& interest : interests_) {
    if (interest.read.range != range) continue;
    interest.out = false;
    interest.not_before = now + (succeeded ? interest.rule.max_age / 4 : pause_after_failure);
  }
}

}  // namespace gate485
