#pragma once

#include <list>
#include <map>

#include "request.hpp"
#include "world.hpp"

namespace gate485::simulation {

// The half of the oracle that a gateway cannot satisfy by doing nothing: the line is neither
// rushed nor left idle, turns are fair, and each of its own exceptions has a cause.
class Progress {
 public:
  Progress(World& world, const Plant& plant, const std::list<Connection>& connections);

  void sending(const Send& send);
  // Called for each connection after sending(). `served` says that the frame may be for it.
  void count_turn(Connection& connection, const Send& send, bool served);
  void heard() { last_heard_ = world_.now; }
  void jammed_until(Time time) { jammed_until_ = time; }
  void port_changed(bool up);
  void settled(std::uint64_t timeouts);

  // The gateway may hold on to it until `noticed`.
  void retired(const Request& request, Time noticed);
  void check_failure(const Connection& connection, const Request& request, std::uint8_t code);
  // From then on no earlier fault excuses anything.
  Time recovered_by() const { return recovered_by_; }

 private:
  // Sends in a row that went unanswered. Enough of them allow throttling.
  struct Misses {
    unsigned count = 0;
    Time throttled_until = long_ago;
  };

  struct Shape {
    Meaning meaning;
    Misses misses;
  };

  struct Record {
    Misses misses;
    std::map<Bytes, Shape> shapes;  // only those that have been missed
    Time guarded_until = long_ago;
    Bytes unanswered;  // the request that it is guarded for
    unsigned retries_left = 0;
    Time write_waited = long_ago;
  };

  // progress.cpp: time and turns.
  void check_silence(const Send& send) const;
  void check_not_idle() const;
  void check_writes_go_first() const;
  Time last_send_over() const;
  Time guarded_until(const Slave& slave) const;
  std::optional<Time> ready_since(const Connection& connection) const;
  void close_last_send();

  // progress_failures.cpp: what excuses an exception.
  void count_miss();
  void count_answer();
  bool may_be_probe(const Send& send) const;
  bool may_be_throttled(const Request& request) const;
  bool out_of_retries(const Request& request) const;

  World& world_;
  const Plant& plant_;
  const std::list<Connection>& connections_;
  std::vector<Record> records_;  // for each slave
  Duration longest_silence_{};
  std::size_t most_connections_ = 0;

  const Send* last_ = nullptr;
  bool last_counted_ = false;
  bool last_is_retry_ = false;
  Time last_heard_ = long_ago;
  Time jammed_until_ = long_ago;
  Time recovered_by_ = long_ago;
  Time broadcast_waited_ = long_ago;
  Time probing_until_ = long_ago;
  Time port_changed_ = long_ago;
  Time port_down_until_ = long_ago;
  std::uint64_t timeouts_ = 0;
};

}  // namespace gate485::simulation
