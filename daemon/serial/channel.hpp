#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "serial/job.hpp"
#include "serial/stats.hpp"
#include "settings/settings.hpp"

namespace gate485 {

struct Transmission {
  Bytes frame;
  LineSettings line;
  // A frame that has not left by then must never leave.
  Duration valid_for = 1s;
};

// What to do next.
struct Step {
  std::optional<Transmission> send;  // answer with Channel::sent or a port change, then poll
  std::optional<Time> wake;          // poll again then, if nothing happens first
};

// What a channel asks of the layer above it, which holds the cache.
class ChannelUser {
 public:
  virtual ~ChannelUser() = default;

  // Returns the request to send for `leader`, and leaves in `others` the reads waiting for the
  // same device that it also answers.
  virtual Pdu combine(const Job& leader, std::vector<Job*>& others, Time now) = 0;
  // A fresh enough reply for a read that is still waiting.
  virtual std::optional<Pdu> recall(const Job& job, Time now) = 0;
  // May submit prefetches. Returns when to be asked again.
  virtual std::optional<Time> plan_ahead(Time now) = 0;

  virtual void on_write_sent(const Job& job, Time now) = 0;
  virtual void on_reply(const Device& device, const Pdu& request, const Pdu& reply, Time first_sent,
                        Time now) = 0;
  virtual void on_port_lost() = 0;
};

// The logic of one bus. It does no I/O and reads no clock: a driver feeds it events and the time,
// and calls poll after each.
class Channel {
 public:
  virtual ~Channel() = default;

  // From the bridge.
  virtual void attach(ChannelUser* user) = 0;
  virtual void submit(Job job, Time now) = 0;

  // From the driver.
  virtual void port_changed(PortState state, Time now) = 0;
  virtual void hear(ByteView bytes, Time now) = 0;
  virtual void sent(Time last_byte_gone) = 0;
  virtual Step poll(Time now) = 0;
  // The driver's way to hear of a submit. It must not poll from inside the call.
  void set_waker(std::function<void()> waker) { waker_ = std::move(waker); }

  // Takes new settings for the same port.
  virtual void configure(const BusSettings& bus) = 0;
  // Lets the transaction on the wire finish. Every other job gets 0A.
  virtual void stop() = 0;
  virtual bool on_wire() const = 0;
  virtual bool awaits_late_reply() const = 0;

  virtual const ChannelStats& stats() const = 0;

 protected:
  void wake() const {
    if (waker_) waker_();
  }

 private:
  std::function<void()> waker_;
};

}  // namespace gate485
