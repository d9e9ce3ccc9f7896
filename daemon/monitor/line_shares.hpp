#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "monitor/buckets.hpp"

namespace gate485::monitor {

// The address alone, from a client's name: "192.0.2.7:50123 (scada, operator)".
std::string_view host_of(std::string_view client);

// Who used one line in the last minute. Connections that have closed add up by host, so a client
// that connects for each request is seen too.
class LineShares {
 public:
  struct Use {
    std::string name;  // of a client, or of a host if `closed`
    bool closed = false;
    Duration time{};
  };
  using IsConnected = std::function<bool(std::string_view client)>;

  void add(const std::string& client, Duration time, Time now) { open_[client].at(now) += time; }
  // Calling tidy whenever this is true bounds the table, at a constant cost for each client.
  bool needs_tidying() const { return open_.size() >= tidy_at_; }
  void tidy(const IsConnected& is_connected, Time now);

  // Largest first.
  std::vector<Use> uses(Time now) const;

 private:
  static constexpr std::size_t most_hosts = 64;
  static constexpr std::size_t slack = 64;

  std::map<std::string, LastMinute<Duration>> open_;
  std::map<std::string, LastMinute<Duration>> closed_;
  std::size_t tidy_at_ = slack;
};

}  // namespace gate485::monitor
