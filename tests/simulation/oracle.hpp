#pragma once

#include <list>
#include <set>

#include "progress.hpp"

namespace gate485::simulation {

// Judges the gateway from outside: by what clients ask and get, and by what is on the wire.
// Throws Violation.
class Oracle {
 public:
  Oracle(World& world, const Plant& plant);

  Connection& connected(const std::string& name);
  // The gateway is told after `delay`, unless it looks.
  void disconnected(const Connection& connection, Duration delay = {});
  void asked(Connection& connection, Request request);
  void answered(Connection& connection, ByteView frame);
  void expect_all_answered(const Connection& connection) const;

  // The send is filled in later, and must outlive the oracle's use.
  void sent(const Send& send);
  void heard() { progress_.heard(); }
  void jammed_until(Time time) { progress_.jammed_until(time); }
  void port_changed(bool up);

  // The gateway has nothing more to do at this instant. `timeouts` is its own count of them.
  void settled(std::uint64_t timeouts) { progress_.settled(timeouts); }
  // Nothing more will ever happen.
  void ended() const;
  Time recovered_by() const { return progress_.recovered_by(); }

 private:
  struct History {
    std::vector<const Send*> reads;
    std::uint64_t last_change = 0;  // serial number; no earlier read may be served any more
    Time last_wanted = long_ago;
  };

  // oracle_frames.cpp: what goes on the wire.
  void check_limits(const Send& send) const;
  bool attribute(Connection& connection, const Send& send);
  void check_write(const Connection& connection, const Request& request, const Send& send) const;
  bool may_be_prefetch(const Send& send) const;

  // oracle.cpp: what clients get.
  void check_reply(const Connection& connection, const Request& request, ByteView reply);
  void check_exception(const Connection& connection, const Request& request, ByteView reply);
  void retire(Connection& connection, Duration unnoticed = {});

  // oracle_values.cpp: where a read's values came from.
  void check_values(const Request& request, ByteView reply);
  void check_origin(const Request& request, const RegisterRange& part, const Words& values);

  World& world_;
  const Plant& plant_;
  std::list<Connection> connections_;
  Progress progress_;
  std::vector<History> histories_;  // for each slave
  std::uint64_t last_serial_ = 0;
  std::set<std::pair<std::uint64_t, unsigned>> used_;  // reads that may serve one client only
};

}  // namespace gate485::simulation
