#include "bridge/bridge.hpp"

#include <utility>

namespace gate485 {

void Bridge::configure(const std::vector<Bus>& buses) {
  auto old = std::exchange(buses_, {});
  std::vector<Router::Bus> routed;
  for (const auto& [settings, channel] : buses) {
    auto kept = old.extract(channel);
    const auto reads = kept ? kept.mapped() : std::make_shared<BusReads>(observer_);
    reads->configure(settings, *channel);
    buses_[channel] = reads;
    routed.push_back({settings, reads});
  }
  for (const auto& [channel, reads] : old) reads->detach();
  router_ = Router(routed);
}

void Bridge::detach() {
  for (const auto& [channel, reads] : std::exchange(buses_, {})) reads->detach();
}

ReadStats Bridge::stats(const Channel& channel, const DeviceKey& device) const {
  const auto found = buses_.find(&channel);
  return found == buses_.end() ? ReadStats{} : found->second->stats(device);
}

}  // namespace gate485
