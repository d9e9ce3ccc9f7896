#pragma once

#include <memory>
#include <string>

#include "app/line_log.hpp"
#include "serial/port/bus_driver.hpp"

namespace gate485 {

// One running bus: its logic, its port and its log.
class Bus {
 public:
  Bus(EventLoop& loop, std::shared_ptr<const BusSettings> settings);

  // Whether new settings can be taken without reopening the port.
  bool can_become(const BusSettings& other) const;
  void configure(std::shared_ptr<const BusSettings> settings);

  const std::shared_ptr<const BusSettings>& settings() const { return settings_; }
  Channel& channel() const { return *channel_; }
  BusDriver& driver() { return driver_; }
  // Empty while the port is open.
  const std::string& problem() const { return problem_; }

 private:
  void report(const std::string& problem);

  std::shared_ptr<const BusSettings> settings_;
  LineLog log_;
  std::unique_ptr<Channel> channel_;
  std::string problem_;
  BusDriver driver_;
};

}  // namespace gate485
