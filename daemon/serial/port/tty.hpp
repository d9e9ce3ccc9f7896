#pragma once

#include "protocol/line.hpp"
#include "serial/port/direction.hpp"

namespace gate485 {

// A serial port, held exclusively, raw and non-blocking.
class Tty {
 public:
  Tty(SystemCalls& system, const PortSettings& settings);
  ~Tty();
  Tty(const Tty&) = delete;
  Tty& operator=(const Tty&) = delete;

  Problem open(const LineSettings& line);
  // A problem here leaves the port open, perhaps with other settings than those asked for.
  Problem set_line(const LineSettings& line);

  int fd() const { return port_.get(); }
  DirectionControl& direction() { return direction_; }
  // False only if the port can tell that bytes are still leaving.
  bool transmitter_empty();

 private:
  Problem lock();
  void ask_for_low_latency();

  SystemCalls& system_;
  std::string path_;
  bool low_latency_;
  Descriptor port_;
  DirectionControl direction_;
  std::optional<LineSettings> line_;
  bool pseudo_ = false;
  bool locked_ = false;
  bool direction_ready_ = false;
};

}  // namespace gate485
