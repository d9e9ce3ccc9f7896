#include "app/line_log.hpp"

#include "base/log.hpp"

namespace gate485 {

void LineLog::on_frame(const FrameEvent& frame) {
  if (log::enabled(log::Level::trace)) {
    log::always(log::Level::trace,
                fmt::format("{} {} {} ({}{}{})", bus_, frame.outgoing ? '>' : '<',
                            hex_dump(frame.bytes), to_string(frame.kind), frame.device ? ", " : "",
                            frame.device ? frame.device->name : ""));
  } else if (frame.kind == FrameKind::damaged || frame.kind == FrameKind::foreign) {
    log::debug("{}: dropped {} ({})", bus_, hex_dump(frame.bytes), to_string(frame.kind));
  }
  if (frame.kind == FrameKind::late_reply && frame.device != nullptr) {
    log::warn("{}: {} replied after its timeout of {}; raise `timeout`", bus_, frame.device->name,
              to_string(frame.device->timeout));
  }
}

void LineLog::on_device_state(const Device& device, DeviceState from, DeviceState to) {
  if (to == DeviceState::offline) {
    log::warn("{}: {} does not answer at {} address {}, {}; check its power, wiring and settings",
              bus_, device.name, to_string(device.protocol), number(device.address),
              to_string(device.line));
  } else if (from == DeviceState::offline) {
    log::info("{}: {} answers again", bus_, device.name);
  }
}

void LineLog::on_request_ignored(const Device& device, const Pdu& request) {
  log::warn("{}: {} answers others but ignores \"{}\", which now gets exception 0B at once", bus_,
            device.name, describe_request(request));
}

void LineLog::on_echo_found() {
  log::info("{}: the adapter echoes what it sends; its echoes are dropped", bus_);
}

void LineLog::on_jammed() {
  log::error("{}: the line never falls silent; look for a faulty device or a second master", bus_);
}

}  // namespace gate485
