#pragma once

#include <list>
#include <optional>

#include "serial/channel.hpp"
#include "serial/receiver.hpp"

namespace gate485 {

// The master's side of one line: silent intervals, timeouts, echoes and late replies. It decides
// nothing about what is sent next.
class Wire {
 public:
  using CodecLookup = const Codec& (*)(Protocol);

  struct Event {
    enum Kind { reply, request_damaged, timeout, broadcast_done, echo_unclear } kind;
    Transaction* transaction = nullptr;  // valid until the next call of close_finished
    std::optional<Pdu> pdu;
    Duration cost{};  // of the send that this ends
  };

  Wire(Echo echo, CodecLookup codecs, ChannelStats& stats, LineObserver& observer);

  void port_opened(Time now);
  void port_lost(Time now);
  void hear(ByteView bytes, Time now);
  void sent(Time last_byte_gone);
  std::optional<Event> next_event(Time now);
  std::optional<Time> next_wake() const;

  bool busy() const { return phase_ != Phase::idle; }
  bool is_current(TransactionId id) const { return current_ != nullptr && current_->id == id; }
  // The open transaction with this device, if any: it may be sent nothing but that again.
  const Transaction* guard_of(const Device& device) const;
  bool guards_any() const { return !open_.empty(); }
  // When the line will have been silent for long enough, if nothing more is heard.
  Time free_at(const Device& device) const;
  // How long one frame can keep the line from this device without being babble.
  Duration longest_talk(const Device& device) const;

  Transaction prepare(const Job& job, Pdu request);
  // Its echo would pass for its reply, and nobody knows yet whether the line echoes.
  bool needs_echo_probe(const Transaction& transaction) const;
  Transmission send_echo_probe(const Transaction& transaction, Time now);
  Transaction& open(Transaction transaction);
  Transmission send(Transaction& transaction, Time now);

  std::list<Transaction>& transactions() { return open_; }
  void close_finished(Time now);

 private:
  enum class Phase { idle, sending, listening };

  Duration silence_before(const Device& device) const;
  Transmission begin_send(const Device& device, ByteView frame, Time now);
  Duration end_send(Time now);
  Time give_up_at() const;
  Event end_unanswered(Time now);
  std::optional<Event> end_echo_probe(Time now);
  std::optional<Event> handle(const Heard& heard, Time now);
  std::optional<Event> handle_reply(const Heard& heard, Time now);
  void flush(Time now);
  bool echo_ruled_out() const;

  CodecLookup codecs_;
  ChannelStats& stats_;
  LineObserver& observer_;
  EchoTracker echo_;
  Receiver receiver_;
  std::list<Transaction> open_;  // at most one for each address
  std::uint64_t last_id_ = 0;

  Phase phase_ = Phase::idle;
  Transaction* current_ = nullptr;  // null while an echo probe is out
  unsigned unclear_probes_ = 0;
  Duration slowest_frame_{};  // the longest frame, at the lowest speed used so far

  // Of the latest send.
  Protocol protocol_ = Protocol::rtu;
  LineSettings line_;
  std::size_t frame_size_ = 0;
  Time started_;
  Time gone_ = long_ago;
  Time deadline_;
  std::size_t rejected_bytes_ = 0;
  bool echoed_ = false;

  Time last_heard_ = long_ago;
  bool settled_ = true;
  bool after_reply_ = false;
  bool adds_zeros_ = false;
};

}  // namespace gate485
