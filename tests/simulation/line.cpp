#include "line.hpp"

#include "dialects.hpp"

namespace gate485::simulation {

Line::Line(World& world, const Plant& plant, Channel& gateway, Oracle& oracle)
    : world_(world),
      random_(world.random),
      plant_(plant),
      gateway_(gateway),
      oracle_(oracle),
      rates_(plant.rates),
      off_until_(plant.slaves.size(), long_ago),
      echoes_(plant.echoes) {
  if (rates_.power_cut > 0 && random_.percent(30)) cut_power(random_.below(off_until_.size()));
  if (rates_.port_loss > 0 && random_.percent(30)) {
    close_port();
  } else {
    open_port();
  }
}

void Line::calm_down() {
  world_.trace("line", "has no more faults from now on");
  calm_ = true;
  rates_ = {};
  std::ranges::fill(off_until_, long_ago);
}

Send& Line::decode(const Transmission& transmission) {
  const auto end = world_.now + transmission.line.wire_time(transmission.frame.size());
  auto& send =
      sends_.emplace_back(Send{sends_.size() + 1, world_.now, end, end, transmission.line});
  for (const auto& slave : plant_.slaves) {
    auto understood = slave.hears(send.line) ? understand(slave, transmission.frame) : std::nullopt;
    if (!understood) continue;
    send.audience.push_back(&slave);
    send.broadcast = understood->broadcast;
    send.request = std::move(understood->request);
  }
  if (send.audience.empty()) {
    ++world_.counts[Count::echo_probe];
    world_.trace("gateway", "sends a frame for nobody", transmission.frame);
    return send;
  }

  const auto& device = send.audience.front()->device;
  send.meaning = meaning_of(send.request);
  send.deadline += device.timeout;
  const auto items = send.meaning.range.count;
  if (device.protocol == Protocol::shinko && items > 1) send.deadline += items * 6ms;
  ++world_.counts[static_cast<Count>(device.protocol)];
  if (send.broadcast) ++world_.counts[Count::broadcast];
  if (world_.tracing()) {
    world_.trace("gateway", "sends to " + (send.broadcast ? "all" : device.name),
                 transmission.frame);
    if (device.protocol != Protocol::rtu) world_.trace("", "  which means", send.request);
  }
  return send;
}

void Line::transmit(const Transmission& transmission) {
  auto& send = decode(transmission);
  oracle_.sent(send);
  gateway_.sent(send.end);

  // The adapter may hold bytes that the gateway could not know of.
  const bool too_soon =
      send.slave() != nullptr && send.start < busy_until_ + send.slave()->silence();
  if (too_soon) world_.trace("line", "had too little silence before that");
  send.crowded = !unread_.empty();
  const bool collided = collides(send);
  if (echoes_) echo(send, transmission.frame, collided);
  busy_until_ = std::max(busy_until_, send.end);
  reserved_until_ = long_ago;

  roll_outages(send);
  const bool unplugged = port_fails_ && *port_fails_ < send.end;
  const bool received = !collided && !too_soon && !unplugged;
  send.spoilt |= !received;
  if (send.slave() != nullptr) answer(send, received);
}

void Line::echo(Send& send, const Bytes& frame, bool collided) {
  auto bytes = frame;
  if (collided) bytes[random_.below(bytes.size())] ^= 0x40;
  if (send.start >= babble_until_) put_on_wire(bytes, send.start, send.line);

  // While an earlier echo of the same frame may yet come, no reply that looks like it is trusted.
  const auto owed = distrusted_retries_.find(frame);
  if (owed != distrusted_retries_.end()) {
    send.spoilt = true;
    if (--owed->second == 0) distrusted_retries_.erase(owed);
  }
  const auto retries = send.slave() != nullptr ? send.slave()->device.retries : 0;
  if (collided && retries > 0) distrusted_retries_[frame] = retries;
}

// A slave that is still talking is drowned out, and so is the request. A babbler carries on.
bool Line::collides(const Send& send) {
  if (busy_until_ <= send.start) return false;
  ++world_.counts[Count::collision];
  world_.trace("line", "collision");
  if (send.start < babble_until_) return true;
  while (!unread_.empty() && unread_.back().arrives > send.start) unread_.pop_back();
  if (unread_.empty()) delivery_.reset();
  busy_until_ = send.start;
  return true;
}

void Line::put_on_wire(ByteView bytes, Time start, const LineSettings& line) {
  const auto character = line.wire_time(1);
  for (const auto byte : bytes) unread_.push_back({start += character, byte});
  busy_until_ = start;
  plan_delivery();
}

void Line::plan_delivery() {
  if (delivery_ || unread_.empty()) return;
  const auto lag = plant_.jitter ? random_.within(0ms, plant_.latency) : plant_.latency;
  delivery_ = unread_.front().arrives + lag;
}

void Line::deliver_if_due() {
  if (!delivery_ || *delivery_ > world_.now) return;
  Bytes piece;
  for (; !unread_.empty() && unread_.front().arrives <= world_.now; unread_.pop_front()) {
    piece.push_back(unread_.front().value);
  }
  delivery_.reset();
  plan_delivery();
  if (!port_up_ || piece.empty()) return;
  world_.trace_heard(piece);
  oracle_.heard();
  gateway_.hear(piece, world_.now);
}

// Slaves wait for the wire to be free: what two of them say at once is just a damaged reply.
void Line::speak(const Utterance& utterance) {
  auto& send = *utterance.send;
  auto& current = sends_.back();
  const auto& device = send.slave()->device;
  const auto free_at = std::max(busy_until_ + device.line.wire_time(4), reserved_until_);
  const bool late = std::max(free_at, world_.now) > last_start_in_time(send) || &send != &current;
  if (late && !utterance.is_reply) return;
  send.spoilt |= late;
  if (world_.now < free_at) {
    world_.at(free_at, [this, utterance] { speak(utterance); });
    return;
  }
  if (world_.now > last_start_in_time(send) + device.late_window) return;

  world_.trace(device.name, utterance.label, utterance.bytes);
  if (late) {
    world_.trace("", "  which is late");
    const bool in_retry = &send != &current && current.slave() == send.slave();
    ++world_.counts[in_retry ? Count::late_in_retry : Count::late];
  }
  current.crowded |= late || !utterance.is_reply || utterance.open_ended;
  // The rest of a broken frame is anyone's guess, so it may take the next one with it.
  current.spoilt |= !utterance.intact;
  if (!send.slave()->hears(current.line)) {
    world_.trace("", "  at another speed than the port's");
    put_on_wire(Bytes(utterance.bytes.size(), 0xF8), world_.now, device.line);
    return;
  }
  const ByteView bytes = utterance.bytes;
  put_on_wire(bytes.first(utterance.pause_before), world_.now, device.line);
  put_on_wire(bytes.subspan(utterance.pause_before), busy_until_ + utterance.pause, device.line);
  if (utterance.open_ended) reserved_until_ = busy_until_ + 100ms;
}

void Line::spoil_current() {
  if (!sends_.empty()) sends_.back().spoilt = sends_.back().crowded = true;
}

void Line::open_port() {
  world_.trace("port", echoes_ ? "opens, on an adapter that echoes" : "opens");
  port_up_ = true;
  port_fails_.reset();
  oracle_.port_changed(true);
  gateway_.port_changed(PortState::up, world_.now);
}

void Line::close_port() {
  world_.trace("port", "is lost");
  port_up_ = false;
  spoil_current();
  oracle_.port_changed(false);
  gateway_.port_changed(PortState::down, world_.now);

  // Another adapter may come back behind the same name. It knows nothing of what this one sent.
  const auto unsent = sends_.empty() ? 0ms : sends_.back().end - world_.now;
  world_.after(std::max<Duration>(unsent, 0ms) + plant_.latency + random_.within(1ms, 2s), [this] {
    if (plant_.bus.echo == Echo::automatic) echoes_ = random_.percent(50);
    open_port();
  });
}

}  // namespace gate485::simulation
