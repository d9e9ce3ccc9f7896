#pragma once

#include <deque>
#include <functional>
#include <map>
#include <queue>
#include <vector>

#include "base/descriptor.hpp"
#include "base/network.hpp"
#include "base/time.hpp"
#include "protocol/pdu.hpp"

namespace gate485::bench {

struct Request {
  UnitId unit;
  Pdu pdu;
};

// A client that has one request out at a time.
struct Poller {
  std::vector<Request> requests;  // in turn
  Duration period{};              // least time between requests
  bool timed = false;             // its waits are recorded
};

struct Tally {
  std::uint64_t answers = 0;
  Time first;
  Time last;

  // From first to last, so that the window's edges do not count.
  double steady_rate() const {
    return answers > 1 ? (1.0 * static_cast<double>(answers - 1)) / seconds(last - first) : 0;
  }
};

// Normal replies only.
struct Measured {
  Duration length{};
  std::map<UnitId, Tally> units;
  std::vector<Duration> waits;  // sorted

  std::uint64_t answers() const;
  double rate() const { return static_cast<double>(answers()) / seconds(length); }
  double steady_rate(unsigned first_unit, unsigned last_unit) const;
  double wait_ms(double quantile) const;
};

// Clients on real sockets. Throws if a reply does not fit its request.
class Load {
 public:
  explicit Load(const Endpoint& server);

  void add(const Poller& poller, unsigned copies = 1);
  Measured run(Duration length, const std::function<bool(const Measured&)>& enough = {});
  // Closes the oldest connection and opens it again, with a request perhaps still out.
  void churn();

 private:
  struct Connection {
    Poller poller;
    Descriptor socket;
    Bytes input;
    std::size_t asked = 0;
    Time asked_at;
    bool waiting = false;
  };

  void connect(std::size_t index);
  void ask(std::size_t index);
  void receive(std::size_t index, Measured& measured);

  Endpoint server_;
  Descriptor epoll_;
  std::deque<Connection> connections_;
  using Due = std::pair<Time, std::size_t>;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> due_;
  std::size_t churned_ = 0;
};

}  // namespace gate485::bench
