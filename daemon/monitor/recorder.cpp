#include "monitor/recorder.hpp"

#include <utility>

namespace gate485::monitor {

Recorder::Recorder(std::shared_ptr<const BusSettings> settings, const ChannelStats& stats, Time now)
    : settings_(std::move(settings)), stats_(stats), history_(stats, now) {
  choose_instruments();
}

void Recorder::configure(std::shared_ptr<const BusSettings> settings, Time now) {
  const auto before = std::exchange(settings_, std::move(settings));
  history_.catch_up(stats_, now);
  // Replies that were late for the old timeout are no reason to raise the new one.
  std::map<DeviceKey, Duration> timeouts;
  for (const auto* device : instruments_) timeouts[device->key()] = device->timeout;
  choose_instruments();
  for (const auto* device : instruments_) {
    if (timeouts[device->key()] != device->timeout) history_.forget_recent(device->key());
  }
}

void Recorder::choose_instruments() {
  const auto rank = [](const Device& device) {
    return std::pair(device.declared, device.profile != nullptr);
  };
  std::map<DeviceKey, const Device*> chosen;
  for (const auto& device : settings_->devices) {
    auto*& best = chosen[device.key()];
    if (best == nullptr || rank(device) > rank(*best)) best = &device;
  }

  instruments_.clear();
  auto before = std::exchange(profiled_, {});
  for (const auto& [key, device] : chosen) {
    instruments_.push_back(device);
    // On a sif bus the addresses are the PLC's, and not those that the profile names.
    if (!device->profile || device->protocol == Protocol::sif) continue;
    const auto* known = before[key].store.get();
    profiled_[key] = {device, known ? std::make_shared<PointStore>(*device, known) : nullptr};
  }
  std::ranges::sort(instruments_, {}, &Device::unit);
}

void Recorder::on_frame(const FrameEvent& frame) {
  frames_->add(frame);
  history_.on_frame(frame, stats_);
}

void Recorder::on_device_state(const Device& device, DeviceState /*from*/, DeviceState to) {
  if (to == DeviceState::online) history_.on_online(device.key(), stats_);
}

void Recorder::on_values(const Device& device, const RegisterRange& range, ValueView values,
                         Time sent) {
  const auto found = profiled_.find(device.key());
  if (found == profiled_.end()) return;
  auto& [shown, store] = found->second;
  if (!store) store = std::make_shared<PointStore>(*shown);
  store->store(range, values, sent);
}

const History& Recorder::history(Time now) {
  history_.catch_up(stats_, now);
  return history_;
}

std::shared_ptr<const PointStore> Recorder::points(const DeviceKey& key) const {
  const auto found = profiled_.find(key);
  return found == profiled_.end() ? nullptr : found->second.store;
}

}  // namespace gate485::monitor
