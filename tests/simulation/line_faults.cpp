#include "dialects.hpp"
#include "line.hpp"

namespace gate485::simulation {
namespace {

constexpr unsigned most_strays = 4;
constexpr SlaveAddress stranger{77};

// Never ETX, which would let noise finish a cut-off frame that has no check sum.
Bytes noise(Random& random, std::size_t size) {
  const auto style = random.below(4);
  Bytes bytes(size, style == 0 ? 0x00 : 0xFF);
  if (style < 2) return bytes;
  for (auto& byte : bytes) {
    byte = random.byte();
    if (byte == 0x03) byte = 0x02;
  }
  return bytes;
}

}  // namespace

bool Line::roll(double percent, Count count) {
  const bool happens = random_.percent(percent);
  if (happens) ++world_.counts[count];
  return happens;
}

void Line::roll_outages(const Send& send) {
  if (random_.percent(rates_.power_cut)) {
    const bool all = random_.percent(15);
    const auto one = random_.below(off_until_.size());
    for (std::size_t slave = 0; slave < off_until_.size(); ++slave) {
      if (all || slave == one) cut_power(slave);
    }
  }
  if (roll(rates_.babble, Count::babble)) {
    world_.after(random_.within(0ms, 50ms), [this] { babble(); });
  }
  if (!port_fails_ && roll(rates_.port_loss, Count::port_loss)) {
    port_fails_ = send.start + random_.within(1us, 3 * (send.end - send.start));
    world_.at(*port_fails_, [this] { close_port(); });
  }
}

void Line::cut_power(std::size_t slave) {
  ++world_.counts[Count::power_cut];
  off_until_[slave] = world_.now + random_.within(100ms, random_.pick({2s, 20s}));
}

void Line::babble() {
  const auto free_at = std::max(busy_until_, reserved_until_);
  if (world_.now < free_at) {
    world_.at(free_at, [this] { babble(); });
    return;
  }
  // The longest outlast the gateway's patience, which is as good as no end.
  const auto& line = sends_.back().line;
  const auto bytes = noise(random_, random_.between(10, random_.pick({100U, 100U, 2500U})));
  world_.trace("somebody", "babbles", bytes);
  put_on_wire(bytes, world_.now, line);
  babble_until_ = busy_until_;
  spoil_current();
  oracle_.jammed_until(babble_until_ + plant_.latency);
}

void Line::answer(Send& send, bool received) {
  const auto& slave = *send.slave();
  const auto& device = slave.device;
  Utterance reply{&send};
  const auto stay_silent = [&](std::string_view why) {
    world_.trace(device.name, why);
    send.spoilt = true;
  };
  if (!received || goes_unanswered(send.request)) return stay_silent("says nothing");
  if (world_.now < off_until_[slave.index]) return stay_silent("is switched off");
  if (!calm_ && touches(send.meaning, slave.ignored)) {
    ++world_.counts[Count::ignored];
    return stay_silent("ignores that register");
  }
  if (roll(rates_.lost_request, Count::lost_request)) {
    stay_silent("gets it damaged");
    if (device.protocol != Protocol::henix) return;
    send.reported_damaged = true;
    reply.bytes = henix_complaint(device);
  } else {
    carry_out(slave, send, random_, random_.percent(rates_.refusal));
    reply.bytes = frame_reply(device, send.request, send.reply);
    reply.open_ended = device.protocol == Protocol::rtu && send.reply[0] == fn::vendor;
    // Where stray zeros have been seen, a CRC that ends in 00 is rightly distrusted.
    send.spoilt |= reply.open_ended && reply.bytes.back() == 0;
  }

  // Two long frames in a row cannot be told from babble.
  if (reply.bytes.size() < 100 && roll(rates_.foreign, Count::foreign))
    interject_foreign_frame(send);
  break_reply(reply);
  if (reply.intact) add_strays_and_pause(reply);
  send.spoilt |= !reply.intact;
  const auto start = send.end + reply_delay(send);
  send.spoilt |= start > last_start_in_time(send);
  if (!reply.bytes.empty()) world_.at(start, [this, reply = std::move(reply)] { speak(reply); });
}

// Its first byte then reaches the gateway before the deadline, even behind stray bytes.
Time Line::last_start_in_time(const Send& send) const {
  return send.deadline - plant_.latency - send.line.wire_time(most_strays) - 100us;
}

Duration Line::reply_delay(const Send& send) {
  const auto in_time = last_start_in_time(send) - send.end;
  if (random_.percent(rates_.late)) {
    return random_.within(in_time, in_time + send.slave()->device.late_window);
  }
  return random_.within(1us, random_.percent(2) ? in_time : 5ms);
}

// The same reply as a slave with another address would give it.
void Line::interject_foreign_frame(Send& send) {
  auto other = *send.slave();
  other.device.address = stranger;
  auto theirs = send;
  theirs.serial += 30'000;
  carry_out(other, theirs, random_, random_.percent(20));
  Utterance frame{&send, frame_reply(other.device, send.request, theirs.reply),
                  "is forestalled by a stranger", false};
  world_.at(send.end, [this, frame = std::move(frame)] { speak(frame); });
}

void Line::break_reply(Utterance& reply) {
  auto& bytes = reply.bytes;
  if (reply.send->slave()->device.bcc && roll(rates_.damaged, Count::damaged)) {
    // Every check sum here detects one wrong bit. Bit 5 would only change a letter's case.
    const auto bit = random_.pick({0, 1, 2, 3, 4, 6});
    bytes[random_.below(bytes.size())] ^= static_cast<std::uint8_t>(1 << bit);
    reply.label = "replies, damaged";
  } else if (roll(rates_.cut_off, Count::cut_off)) {
    bytes.resize(random_.below(bytes.size()));
    reply.label = "replies, cut off";
  } else {
    return;
  }
  reply.intact = false;
  if (reply.open_ended && starts_with_rtu_frame(bytes)) bytes.clear();
  if (bytes.empty())
    world_.trace(reply.send->slave()->device.name, "replies, and all of it is lost");
}

void Line::add_strays_and_pause(Utterance& reply) {
  auto& bytes = reply.bytes;
  const auto size = bytes.size();
  std::size_t lead = 0;
  if (roll(rates_.stray, Count::stray)) {
    reply.send->crowded = true;
    reply.label = "replies, with stray bytes";
    lead = random_.below(most_strays + 1);
    // A false start is the hardest kind. Where the request does not fix the reply's length, it
    // makes the reply the data of a longer one that was cut off, which must not be believed.
    const bool false_start = random_.percent(30) && reply.send->request[0] != fn::server_id;
    const auto before =
        false_start ? Bytes(bytes.data(), bytes.data() + lead) : noise(random_, lead);
    bytes.insert(bytes.begin(), before.begin(), before.end());
    // A frame of unknown length that is followed by 00 is another valid frame.
    const auto trail = random_.below(3);
    append(bytes, reply.open_ended ? Bytes(trail, 0xFF) : noise(random_, trail));
    for (std::size_t at = 0; at < lead; ++at) {
      // Nor may they make the reply part of a valid frame, or of one that another slave may owe.
      const auto is_other_slave = [&](const Slave& slave) {
        return &slave != reply.send->slave() && number(slave.device.address) == bytes[at];
      };
      if (std::ranges::any_of(plant_.slaves, is_other_slave) ||
          starts_with_rtu_frame(ByteView(bytes).subspan(at)))
        bytes[at] = 0;
    }
  }
  if (!reply.open_ended && roll(rates_.pause, Count::pause)) {
    const bool ascii = reply.send->slave()->device.protocol == Protocol::ascii;
    reply.pause_before = lead + 1 + random_.below(size - 1);
    reply.pause = random_.within(1ms, ascii && random_.percent(30) ? 1000ms : 80ms);
  }
}

}  // namespace gate485::simulation
