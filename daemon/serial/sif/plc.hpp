#pragma once

#include <vector>

#include "serial/sif/responder.hpp"

namespace gate485::sif {

// The channel of a bus whose master is a module. Clients are served from the D registers at once.
class Plc final : public Channel {
 public:
  Plc(const BusSettings& bus, LineObserver& observer);

  // Nothing here is cached, merged or fetched ahead.
  void attach(ChannelUser* /*user*/) override {}
  void submit(Job job, Time now) override;
  void port_changed(PortState state, Time now) override;
  void hear(ByteView bytes, Time now) override { responder_.hear(bytes, now); }
  void sent(Time last_byte_gone) override { responder_.sent(last_byte_gone); }
  Step poll(Time now) override;
  void configure(const BusSettings& bus) override;
  void stop() override;
  bool on_wire() const override { return responder_.busy(); }
  bool awaits_late_reply() const override { return false; }
  const ChannelStats& stats() const override { return stats_; }

 private:
  Result serve(Job& job, Time now);

  LineObserver& observer_;
  ChannelStats stats_;
  Stations stations_;
  Responder responder_;
  std::vector<Job> jobs_;  // until the next poll
  Duration queue_timeout_{};
  std::uint64_t writes_ = 0;
  bool stopping_ = false;
};

}  // namespace gate485::sif
