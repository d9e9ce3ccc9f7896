#pragma once

#include <mutex>
#include <string>
#include <thread>

#include "base/descriptor.hpp"
#include "sim/line.hpp"

namespace gate485::sim {

// A simulated line in real time, behind a pseudo-terminal that a gateway opens as its port.
class PtyLine {
 public:
  // Throws std::system_error if no pseudo-terminal is to be had.
  explicit PtyLine(const std::vector<SlaveSpec>& slaves, const LineOptions& options = {});
  ~PtyLine();

  const std::string& path() const { return path_; }

  // Reaches the line and its slaves from any thread. The line stands still meanwhile.
  template <typename Action>
  auto with_line(Action action) {
    const std::lock_guard lock(mutex_);
    return action(line_);
  }

 private:
  void run();
  void exchange(bool readable);
  void wake_at(std::optional<Time> time);
  void release_port();
  unsigned baud() const;

  std::mutex mutex_;
  Line line_;
  Descriptor near_end_;
  std::string path_;
  Descriptor far_end_;  // held open, so that the line outlives each gateway
  Descriptor closings_;
  Descriptor timer_;
  Descriptor stop_;
  Time seen_empty_;
  std::optional<Time> alarm_;
  std::thread thread_;
};

}  // namespace gate485::sim
