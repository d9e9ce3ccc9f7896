#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/event_loop.hpp"
#include "serial/channel.hpp"
#include "serial/port/system_calls.hpp"

namespace gate485 {

// Runs a channel on a real port: bytes, timers and direction, and reopening when the port is lost.
class BusDriver {
 public:
  // Told of each change: an empty text when the port opens, else what is wrong with it.
  using PortReport = std::function<void(const std::string& problem)>;

  BusDriver(EventLoop& loop, const BusSettings& bus, Channel& channel, PortReport report,
            SystemCalls& system = SystemCalls::real());
  ~BusDriver();
  BusDriver(const BusDriver&) = delete;
  BusDriver& operator=(const BusDriver&) = delete;

  // Until then the channel's jobs wait.
  void open();

  enum class Until { off_the_wire, no_late_reply_due };
  // Stops the channel, closes the port when it is that far, and posts `done`.
  void stop(Until until, std::function<void()> done);

 private:
  class Pump;
  std::shared_ptr<Pump> pump_;
};

}  // namespace gate485
