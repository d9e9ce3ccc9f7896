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
  const bool sif = device.protocol == Protocol::sif;
  if (to == DeviceState::offline && sif) {
    log::warn(
        "{}: {} has written nothing to station {} for {}, at {}; check the first module's power, "
        "wiring and SIF switch",
        bus_, device.name, number(device.address), to_string(device.stale_after),
        to_string(device.line));
  } else if (to == DeviceState::offline) {
    log::warn("{}: {} does not answer at {} address {}, {}; check its power, wiring and settings",
              bus_, device.name, to_string(device.protocol), number(device.address),
              to_string(device.line));
  } else if (from == DeviceState::offline) {
    log::info("{}: {} {} again", bus_, device.name, sif ? "writes" : "answers");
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

void LineLog::on_module_state(const Device& device, unsigned block, ModuleState to) {
  const auto module = fmt::format("{}: {}: the module at D{}", bus_, device.name, block);
  switch (to) {
    case ModuleState::starting:
      log::info("{} is asked to publish its settings again; any not yet taken are dropped", module);
      break;
    case ModuleState::ready: log::info("{} has published its settings", module); break;
    case ModuleState::link_down:
      log::warn("{} has lost its link to the first module; check its power and seating", module);
      break;
    case ModuleState::silent:
      log::warn("{} has written nothing for {}", module, to_string(device.stale_after));
      break;
  }
}

void LineLog::on_stray_read(const Device& device, unsigned first) {
  log::warn(
      "{}: {}: refused a read of D{}, which holds no value; if a module starts there, add it to "
      "`blocks`",
      bus_, device.name, first);
}

}  // namespace gate485
