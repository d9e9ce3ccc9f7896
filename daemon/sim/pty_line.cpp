#include "sim/pty_line.hpp"

#include <asm/termbits.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/timerfd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <system_error>

namespace gate485::sim {
namespace {

int checked(int result) {
  if (result < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make the simulated line");
  }
  return result;
}

std::string unlock(const Descriptor& pty) {
  checked(::unlockpt(pty.get()));
  std::array<char, 64> name{};
  checked(::ptsname_r(pty.get(), name.data(), name.size()) == 0 ? 0 : -1);
  return name.data();
}

// A new terminal would echo replies back as requests, until a gateway has set it up.
void make_raw(const Descriptor& port) {
  termios2 settings{};
  settings.c_cflag = B9600 | CS8 | CREAD | CLOCAL;
  settings.c_cc[VMIN] = 1;
  checked(::ioctl(port.get(), TCSETS2, &settings));
}

}  // namespace

PtyLine::PtyLine(const std::vector<SlaveSpec>& slaves, const LineOptions& options)
    : line_(slaves, options),
      near_end_(checked(::posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC))),
      path_(unlock(near_end_)),
      far_end_(checked(::open(path_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC))),
      closings_(::inotify_init1(IN_NONBLOCK | IN_CLOEXEC)),
      timer_(checked(::timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC))),
      stop_(checked(::eventfd(0, EFD_CLOEXEC))),
      seen_empty_(Clock::now()) {
  make_raw(far_end_);
  if (closings_) ::inotify_add_watch(closings_.get(), path_.c_str(), IN_CLOSE);
  thread_ = std::thread([this] { run(); });
}

PtyLine::~PtyLine() {
  ::eventfd_write(stop_.get(), 1);
  thread_.join();
}

void PtyLine::run() {
  sigset_t signals;
  ::sigfillset(&signals);
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  std::array<pollfd, 4> watched{{{near_end_.get(), POLLIN, 0},
                                 {closings_.get(), POLLIN, 0},
                                 {stop_.get(), POLLIN, 0},
                                 {timer_.get(), POLLIN, 0}}};
  const auto& [port, closings, stop, timer] = watched;
  while (stop.revents == 0) {
    if (::ppoll(watched.data(), watched.size(), nullptr, nullptr) < 0) continue;
    if (closings.revents != 0) release_port();
    exchange(port.revents != 0);
  }
}

void PtyLine::exchange(bool readable) {
  const std::lock_guard lock(mutex_);
  if (readable) {
    std::array<std::uint8_t, 1024> buffer{};
    const auto before = Clock::now();
    const auto size = ::read(near_end_.get(), buffer.data(), buffer.size());
    const auto after = Clock::now();
    if (size > 0) line_.send(ByteView(buffer).first(size), baud(), {seen_empty_, after});
    if (size < std::ssize(buffer)) seen_empty_ = before;
  }
  const auto rate = baud();
  const auto bytes = line_.receive(rate, Clock::now());
  // What nobody reads is lost once the terminal is full, as in a UART.
  if (!bytes.empty()) std::ignore = ::write(near_end_.get(), bytes.data(), bytes.size());
  wake_at(line_.next_arrival());
}

// A timerfd takes an absolute time, so lateness does not add up from byte to byte. It also has no
// slack, where the kernel stretches a timeout given to ppoll by a thousandth.
void PtyLine::wake_at(std::optional<Time> time) {
  constexpr Duration last_stretch = 80us;
  if (time) time = first_wake(*time, Clock::now(), last_stretch);
  if (time == alarm_) return;
  alarm_ = time;
  const Duration since_boot = time.value_or(Time{}).time_since_epoch();
  itimerspec setting{};
  setting.it_value.tv_sec = static_cast<time_t>(since_boot / 1s);
  setting.it_value.tv_nsec = static_cast<long>((since_boot % 1s).count());
  ::timerfd_settime(timer_.get(), TFD_TIMER_ABSTIME, &setting, nullptr);
}

// A real port stops being exclusive when its user closes it. This one is never quite closed.
void PtyLine::release_port() {
  std::array<char, 1024> events{};
  std::ignore = ::read(closings_.get(), events.data(), events.size());
  ::ioctl(far_end_.get(), TIOCNXCL);
}

unsigned PtyLine::baud() const {
  termios2 settings{};
  ::ioctl(far_end_.get(), TCGETS2, &settings);
  return std::max(settings.c_ospeed, 1U);
}

}  // namespace gate485::sim
