#include "monitor/history.hpp"

#include <utility>

namespace gate485::monitor {
namespace {

// An unbiased line adds a byte or two around each frame, to no harm.
constexpr std::size_t shortest_burst = 4;

// Differences stay right when the low 32 bits wrap.
std::uint32_t low(std::uint64_t count) {
  return static_cast<std::uint32_t>(count);
}

DeviceTally tally(const DeviceStats& stats) {
  return {low(stats.replies),         low(stats.exceptions), low(stats.timeouts),
          low(stats.garbled),         low(stats.damaged),    low(stats.late_replies),
          low(stats.reply_time_count)};
}

BusTally tally(const ChannelStats& stats) {
  return {.busy = stats.busy,
          .refused = low(stats.queue_full + stats.queue_timeouts),
          .jammed = low(stats.jammed)};
}

DeviceTally operator-(const DeviceTally& a, const DeviceTally& b) {
  return {a.replies - b.replies, a.exceptions - b.exceptions, a.timeouts - b.timeouts,
          a.garbled - b.garbled, a.damaged - b.damaged,       a.late - b.late,
          a.prompt - b.prompt};
}

bool is_stray(const FrameEvent& frame) {
  if (frame.kind == FrameKind::foreign) return true;
  const bool rejected = frame.kind == FrameKind::noise || frame.kind == FrameKind::damaged;
  return rejected && frame.device == nullptr && frame.bytes.size() >= shortest_burst;
}

double fraction(Duration part, Duration whole) {
  return std::min(1.0, seconds(part) / seconds(std::max<Duration>(whole, 1ms)));
}

}  // namespace

DeviceTally& DeviceTally::operator+=(const DeviceTally& more) {
  replies += more.replies;
  exceptions += more.exceptions;
  timeouts += more.timeouts;
  garbled += more.garbled;
  damaged += more.damaged;
  late += more.late;
  prompt += more.prompt;
  return *this;
}

BusTally& BusTally::operator+=(const BusTally& more) {
  busy += more.busy;
  timeouts += more.timeouts;
  damaged += more.damaged;
  refused += more.refused;
  jammed += more.jammed;
  strays += more.strays;
  return *this;
}

History::History(const ChannelStats& stats, Time now)
    : began_(now), counted_(tally(stats)), last_request_(now), last_frame_(now) {
  for (const auto& [key, device] : stats.devices) devices_[key].counted = tally(device);
}

void History::on_frame(const FrameEvent& frame, const ChannelStats& stats) {
  count_bus(stats, frame.time);
  if (last_device_) count_device(*last_device_, stats);
  last_frame_ = frame.time;
  if (frame.kind == FrameKind::request || frame.kind == FrameKind::echo_probe) {
    last_request_ = frame.time;
    if (frame.device != nullptr) last_device_ = frame.device->key();
  }
  if (frame.device != nullptr) count_device(frame.device->key(), stats);
  if (is_stray(frame)) ++steps_.at(frame.time).strays;
}

void History::catch_up(const ChannelStats& stats, Time now) {
  count_bus(stats, now);
  std::erase_if(devices_, [&](const auto& entry) { return !stats.devices.contains(entry.first); });
  for (const auto& [key, device] : stats.devices) count_device(devices_[key], device, last_frame_);
}

void History::count_bus(const ChannelStats& stats, Time now) {
  const auto before = std::exchange(counted_, tally(stats));
  // A jammed line has no end of bytes, and a full one no end of frames.
  auto& step = steps_.at(last_frame_);
  step.refused += counted_.refused - before.refused;
  step.jammed += counted_.jammed - before.jammed;

  auto left = counted_.busy - before.busy;
  for (auto from = std::min(last_request_, now - left); left > 0ms;) {
    const auto part = std::min(left, Steps::end_of_bucket(from) - from);
    steps_.at(from).busy += part;
    from += part;
    left -= part;
  }
}

void History::count_device(const DeviceKey& key, const ChannelStats& stats) {
  const auto found = stats.devices.find(key);
  if (found != stats.devices.end()) count_device(devices_[key], found->second, last_frame_);
}

void History::count_device(Watched& device, const DeviceStats& stats, Time now) {
  const auto before = std::exchange(device.counted, tally(stats));
  const auto more = device.counted - before;
  device.recent.at(now) += more;
  steps_.at(now) += {.timeouts = more.timeouts, .damaged = more.damaged};
}

void History::on_online(const DeviceKey& key, const ChannelStats& stats) {
  count_device(key, stats);
  for (auto& sum : devices_[key].recent.all()) {
    sum.timeouts = sum.garbled = sum.damaged = 0;
  }
}

void History::forget_recent(const DeviceKey& key) {
  if (const auto found = devices_.find(key); found != devices_.end()) found->second.recent = {};
}

DeviceTally History::recent(const DeviceKey& key, Time now) const {
  const auto found = devices_.find(key);
  return found == devices_.end() ? DeviceTally{} : found->second.recent.sum(now);
}

BusTally History::recent(Time now) const {
  return steps_.sum(LastTwoMinutes<BusTally>::start(now), now);
}

double History::share(Duration time, Time now) const {
  return fraction(time, now - std::max(began_, LastMinute<Duration>::start(now)));
}

double History::load(Time now) const {
  return share(steps_.sum(LastMinute<Duration>::start(now), now).busy, now);
}

std::vector<PlotStep> History::plot(Time now) const {
  std::vector<PlotStep> plot;
  for (auto from = std::max(began_, Steps::start(now)); from <= now;) {
    const auto end = Steps::end_of_bucket(from);
    const auto step = steps_.get(from);
    // The start of a step says too little of the load, so it borrows from the one before.
    const auto basis = now - from < 2s ? std::max(began_, from - Steps::period) : from;
    const auto until = std::min(now, end - 1ns);
    plot.push_back({fraction(steps_.sum(basis, until).busy, until - basis), step.errors()});
    from = end;
  }
  return plot;
}

}  // namespace gate485::monitor
