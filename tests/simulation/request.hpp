#pragma once

#include <deque>
#include <limits>

#include "send.hpp"

namespace gate485::simulation {

// What a client has asked for.
struct Request {
  std::uint8_t unit = 0;
  Bytes pdu;
  const Device* device = nullptr;    // null for a broadcast
  std::vector<const Slave*> slaves;  // none if the gateway must refuse it,
  std::uint8_t refusal = 0;          // with this exception
  bool silent = false;               // success gets no reply
  Meaning meaning;                   // in the registers that go on the wire
  std::uint16_t id = 0;

  // The oracle's notes.
  Time asked;
  Time taken_up = Time::max();     // when it came within its connection's 32
  std::vector<const Send*> sends;  // that may have been for it
  // Serial numbers of the writes between which it must run.
  std::uint64_t after = 0;
  std::uint64_t before = std::numeric_limits<std::uint64_t>::max();

  bool is_broadcast() const { return device == nullptr && refusal == 0; }
  bool concerns(const Slave* slave) const { return std::ranges::count(slaves, slave) > 0; }
};

struct Connection {
  std::string name;
  std::deque<Request> waiting;  // in the order sent
  std::optional<Time> half_closed;

  // The oracle's notes on the first that waits.
  Time first_since;
  unsigned overtaken = 0;
};

// Makes up requests. Each write is unlike any other, so the oracle can tell whose a frame is.
class RequestMaker {
 public:
  RequestMaker(const Plant& plant, Random& random);

  // One of a few that all clients like, so that reads get shared, merged and cached.
  Request poll() { return polls_[random_.below(polls_.size())]; }
  Request read();
  Request write();
  // A broadcast, an uncommon or vendor's function, or something that the gateway must refuse.
  Request oddity();

 private:
  Request addressed_to(const Device& device, Bytes pdu) const;
  const Device& any_device();
  Bytes register_write();
  Request meter_read(const Device& device);
  Request meter_write(const Device& device);
  Request broadcast();
  Bytes uncommon_function();
  unsigned unique() { return ++last_unique_; }

  const Plant& plant_;
  Random& random_;
  std::vector<Request> polls_;
  std::uint16_t last_unique_ = 0;
};

}  // namespace gate485::simulation
