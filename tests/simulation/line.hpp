#pragma once

#include <deque>

#include "oracle.hpp"
#include "serial/channel.hpp"

namespace gate485::simulation {

// The adapter, the pair of wires and the slaves on it, with everything that goes wrong there.
// It never does what no gateway could survive.
class Line {
 public:
  Line(World& world, const Plant& plant, Channel& gateway, Oracle& oracle);

  void transmit(const Transmission& transmission);
  std::optional<Time> next_delivery() const { return delivery_; }
  void deliver_if_due();

  std::size_t sends() const { return sends_.size(); }
  // From now on everything works.
  void calm_down();

 private:
  struct Character {
    Time arrives;
    std::uint8_t value;
  };

  // What a slave is about to say.
  struct Utterance {
    Send* send;  // that it answers
    Bytes bytes;
    std::string_view label = "replies";
    bool is_reply = true;
    bool intact = true;
    bool open_ended = false;  // only the silence after it shows where it ends
    std::size_t pause_before = 0;
    Duration pause{};
  };

  // line.cpp: the wire and the adapter.
  Send& decode(const Transmission& transmission);
  bool collides(const Send& send);
  void echo(Send& send, const Bytes& frame, bool collided);
  void put_on_wire(ByteView bytes, Time start, const LineSettings& line);
  void plan_delivery();
  void speak(const Utterance& utterance);
  void spoil_current();
  void open_port();
  void close_port();

  // line_faults.cpp: what the slaves do, and what befalls them.
  void roll_outages(const Send& send);
  void cut_power(std::size_t slave);
  void babble();
  void answer(Send& send, bool received);
  Duration reply_delay(const Send& send);
  Time last_start_in_time(const Send& send) const;
  void interject_foreign_frame(Send& send);
  void break_reply(Utterance& reply);
  void add_strays_and_pause(Utterance& reply);
  bool roll(double percent, Count count);

  World& world_;
  Random& random_;
  const Plant& plant_;
  Channel& gateway_;
  Oracle& oracle_;
  FaultRates rates_;
  bool calm_ = false;
  std::deque<Send> sends_;
  std::vector<Time> off_until_;  // for each slave

  bool echoes_;
  std::map<Bytes, unsigned> distrusted_retries_;  // of frames whose echo was garbled
  bool port_up_ = false;
  std::optional<Time> port_fails_;
  std::deque<Character> unread_;  // in the adapter, or still to come
  std::optional<Time> delivery_;
  Time busy_until_ = long_ago;  // the end of the last character on the wire
  Time reserved_until_ = long_ago;
  Time babble_until_ = long_ago;
};

}  // namespace gate485::simulation
