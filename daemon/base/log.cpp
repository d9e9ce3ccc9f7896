#include "base/log.hpp"

#include <poll.h>
#include <spdlog/async.h>
#include <spdlog/details/null_mutex.h>
#include <spdlog/sinks/base_sink.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <climits>
#include <cstdlib>
#include <map>
#include <mutex>
#include <utility>

#include "base/rate_limit.hpp"

namespace gate485::log {
namespace {

constexpr std::size_t queue_lines = 1024;
constexpr std::size_t longest_message = 2000;
constexpr int burst = 20;
constexpr Duration refill = 2s;

spdlog::level::level_enum to_spdlog(Level level) {
  switch (level) {
    case Level::trace: return spdlog::level::trace;
    case Level::debug: return spdlog::level::debug;
    case Level::info: return spdlog::level::info;
    case Level::warn: return spdlog::level::warn;
    case Level::error: return spdlog::level::err;
    case Level::off: break;
  }
  return spdlog::level::off;
}

// systemd names the stream that it connected, so an inherited variable is not mistaken for it.
bool writing_to_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat status {};
  return stream != nullptr && fstat(STDERR_FILENO, &status) == 0 &&
         stream == fmt::format("{}:{}", status.st_dev, status.st_ino);
}

// Unlike spdlog's own sinks, this one gives up on a stalled reader when the process ends.
class ErrorSink final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
 public:
  ErrorSink() : journal_(writing_to_journal()) {
    set_pattern(journal_ ? "%v" : "%Y-%m-%d %H:%M:%S.%e %-7l %v");
  }
  void give_up_at(Time time) { give_up_ = time; }

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    static constexpr std::string_view syslog_priority = "7764327";  // by spdlog's level
    spdlog::memory_buf_t line;
    if (journal_) fmt::format_to(std::back_inserter(line), "<{}>", syslog_priority[message.level]);
    formatter_->format(message, line);

    std::string_view rest(line.data(), line.size());
    while (!rest.empty() && Clock::now() < give_up_.load()) {
      pollfd writable{STDERR_FILENO, POLLOUT, 0};
      if (::poll(&writable, 1, 100) <= 0) continue;
      const auto count =
          ::write(STDERR_FILENO, rest.data(), std::min<std::size_t>(rest.size(), PIPE_BUF));
      if (count <= 0) return;
      rest.remove_prefix(count);
    }
  }
  void flush_() override {}

  bool journal_;
  std::atomic<Time> give_up_{Time::max()};
};

struct Allowance {
  RateLimit limit{burst, refill};
  unsigned long suppressed = 0;
};

struct State {
  std::atomic<Level> level{Level::off};
  std::shared_ptr<ErrorSink> sink;
  std::shared_ptr<spdlog::details::thread_pool> writer;
  std::shared_ptr<spdlog::logger> logger;
  std::mutex mutex;
  std::map<const char*, Allowance> allowances;  // one for each format string in the program
  std::size_t lost_lines = 0;
  RateLimit loss_reports{1, 1s};
};

State& state() {
  static State instance;
  return instance;
}

}  // namespace

Session::Session(Level level) {
  auto& s = state();
  s.sink = std::make_shared<ErrorSink>();
  s.writer = std::make_shared<spdlog::details::thread_pool>(queue_lines, 1);
  s.logger = std::make_shared<spdlog::async_logger>("gate485", s.sink, s.writer,
                                                    spdlog::async_overflow_policy::overrun_oldest);
  s.logger->set_level(spdlog::level::trace);
  s.level = level;
}

Session::~Session() {
  auto& s = state();
  s.level = Level::off;
  s.sink->give_up_at(Clock::now() + 500ms);
  s.logger.reset();
  s.writer.reset();
}

void set_level(Level level) {
  if (state().logger) state().level = level;
}

bool enabled(Level level) {
  return level >= state().level.load(std::memory_order_relaxed);
}

void always(Level level, std::string_view message) {
  if (!enabled(level)) return;
  auto& s = state();
  const std::lock_guard lock(s.mutex);
  const auto lost = s.writer->overrun_counter();
  if (lost > s.lost_lines && s.loss_reports.allow(Clock::now())) {
    s.logger->warn("the log's reader is too slow: {} lines lost so far", lost);
    s.lost_lines = lost;
  }
  s.logger->log(to_spdlog(level), printable(message.substr(0, longest_message)));
}

void limited(Level level, fmt::string_view format, fmt::format_args arguments) {
  if (!enabled(level)) return;
  unsigned long suppressed = 0;
  {
    const std::lock_guard lock(state().mutex);
    auto& allowance = state().allowances[format.data()];
    if (!allowance.limit.allow(Clock::now())) {
      ++allowance.suppressed;
      return;
    }
    suppressed = std::exchange(allowance.suppressed, 0);
  }
  auto message = fmt::vformat(format, arguments);
  if (suppressed > 0) message += fmt::format(" ({} more like this not shown)", suppressed);
  always(level, message);
}

std::string printable(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (code < 0x20 || code == 0x7F) {
      result += fmt::format("\\x{:02X}", code);
    } else {
      result += c;
    }
  }
  return result;
}

}  // namespace gate485::log
