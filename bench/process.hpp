#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "base/network.hpp"
#include "base/time.hpp"

namespace gate485::bench {

// A server under test, with its output discarded.
class Process {
 public:
  // Returns once it accepts connections at `address`.
  Process(const std::vector<std::string>& command, const Endpoint& address);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  double resident_mebibytes() const;
  // Over all of its threads.
  Duration cpu_time() const;

 private:
  pid_t pid_ = 0;
};

Endpoint free_loopback_port();

}  // namespace gate485::bench
