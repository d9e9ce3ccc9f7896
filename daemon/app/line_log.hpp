#pragma once

#include <string>

#include "serial/observer.hpp"

namespace gate485 {

// Puts what happens on one bus into the log.
class LineLog final : public LineObserver {
 public:
  explicit LineLog(std::string bus) : bus_(std::move(bus)) {}
  void rename(std::string bus) { bus_ = std::move(bus); }

  void on_frame(const FrameEvent& frame) override;
  void on_device_state(const Device& device, DeviceState from, DeviceState to) override;
  void on_request_ignored(const Device& device, const Pdu& request) override;
  void on_echo_found() override;
  void on_jammed() override;
  void on_module_state(const Device& device, unsigned block, ModuleState to) override;
  void on_stray_read(const Device& device, unsigned first) override;

 private:
  std::string bus_;
};

}  // namespace gate485
