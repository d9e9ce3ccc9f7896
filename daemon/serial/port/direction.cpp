#include "serial/port/direction.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/gpio.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

#include <cerrno>

#include "serial/port/port_errors.hpp"

namespace gate485 {
namespace {

unsigned milliseconds(Duration delay) {
  return static_cast<unsigned>(std::chrono::ceil<std::chrono::milliseconds>(delay).count());
}

}  // namespace

DirectionControl::DirectionControl(SystemCalls& system, PortSettings settings)
    : system_(system), settings_(std::move(settings)) {}

bool DirectionControl::manual() const {
  return settings_.direction == Direction::rts || settings_.direction == Direction::gpio;
}

Problem DirectionControl::set_up(int port) {
  port_ = port;
  switch (settings_.direction) {
    case Direction::kernel: return set_up_kernel();
    case Direction::rts: return set_sending(false);
    case Direction::gpio: return set_up_gpio();
    case Direction::adapter: break;
  }
  return std::nullopt;
}

Problem DirectionControl::set_up_kernel() {
  serial_rs485 mode{};
  system_.ioctl(port_, TIOCGRS485, &mode);
  const auto wanted = static_cast<unsigned>(
      SER_RS485_ENABLED |
      (settings_.high_when_sending ? SER_RS485_RTS_ON_SEND : SER_RS485_RTS_AFTER_SEND));
  // The board's own set-up may have switched its terminating resistor on.
  mode.flags = (mode.flags & static_cast<unsigned>(SER_RS485_TERMINATE_BUS)) | wanted;
  mode.delay_rts_before_send = milliseconds(settings_.delay_before);
  mode.delay_rts_after_send = milliseconds(settings_.delay_after);
  if (system_.ioctl(port_, TIOCSRS485, &mode) != 0) {
    return fmt::format("{} has no kernel RS-485 mode ({}); try `direction: adapter` or `rts`",
                       settings_.path, error_text(errno));
  }
  // The kernel writes back what it could do.
  if ((mode.flags & wanted) != wanted) {
    return fmt::format("{} cannot use this `direction_polarity` in kernel RS-485 mode",
                       settings_.path);
  }
  return std::nullopt;
}

Problem DirectionControl::set_up_gpio() {
  const Descriptor chip(system_.open(settings_.gpio_chip, O_RDWR | O_CLOEXEC));
  if (!chip) {
    if (errno != ENOENT) return explain_open_error(settings_.gpio_chip, errno);
    return fmt::format("{} is not there; `gpiodetect` lists the chips", settings_.gpio_chip);
  }
  gpio_v2_line_request request{};
  request.offsets[0] = settings_.gpio_line;
  request.num_lines = 1;
  std::string_view("gate485").copy(request.consumer, sizeof request.consumer - 1);
  // An output starts inactive, which is listening.
  request.config.flags = GPIO_V2_LINE_FLAG_OUTPUT;
  if (!settings_.high_when_sending) request.config.flags |= GPIO_V2_LINE_FLAG_ACTIVE_LOW;
  if (system_.ioctl(chip.get(), GPIO_V2_GET_LINE_IOCTL, &request) != 0) {
    return fmt::format("cannot take line {} of {} ({}); `gpioinfo` shows the lines and their users",
                       settings_.gpio_line, settings_.gpio_chip, error_text(errno));
  }
  gpio_ = Descriptor(request.fd);
  return std::nullopt;
}

Problem DirectionControl::set_sending(bool sending) {
  if (settings_.direction == Direction::gpio) {
    gpio_v2_line_values values{.bits = sending ? 1U : 0U, .mask = 1};
    if (system_.ioctl(gpio_.get(), GPIO_V2_LINE_SET_VALUES_IOCTL, &values) == 0) return {};
    return fmt::format("cannot switch the GPIO line: {}", error_text(errno));
  }
  int rts = TIOCM_RTS;
  const bool asserted = sending == settings_.high_when_sending;
  if (system_.ioctl(port_, asserted ? TIOCMBIS : TIOCMBIC, &rts) == 0) return std::nullopt;
  return fmt::format("cannot switch RTS on {} ({}); try `direction: adapter`", settings_.path,
                     error_text(errno));
}

}  // namespace gate485
