#include "oracle.hpp"

namespace gate485::simulation {
namespace {

// Prefetching stops within 12 s of the last poll.
constexpr Duration longest_prefetching = 12s;

bool is_for(const Send& send, const Request& request) {
  const auto& sent = send.meaning;
  const auto& asked = request.meaning;
  if (sent.kind != asked.kind || !request.concerns(send.audience.front())) return false;
  if (send.broadcast != (request.device == nullptr)) return false;
  if (sent.kind == Meaning::read) return sent.range.overlaps(asked.range);
  if (sent.kind != Meaning::write) return send.request == request.pdu;
  return asked.range.contains(sent.range) &&
         std::equal(sent.values.begin(), sent.values.end(),
                    asked.values.begin() + (sent.range.first - asked.range.first));
}

bool takes_write(const Slave& slave, const Bytes& pdu, const RegisterRange& range) {
  if (pdu[0] != fn::write_many) return true;
  const auto single = [&](const RegisterRange& items) { return items.overlaps(range); };
  return slave.device.max_write > 1 && range.count <= slave.device.max_write &&
         std::ranges::none_of(slave.device.single_item, single);
}

// A write's frames reach a slave in order, each once, and only while it accepts them.
void check_sequence(const Request& request, const Send& send, const Slave& slave) {
  std::vector<const Send*> last_piece;
  for (const auto* earlier : request.sends) {
    if (!earlier->reaches(&slave)) continue;
    if (!last_piece.empty() && last_piece.back()->request != earlier->request) last_piece.clear();
    last_piece.push_back(earlier);
  }
  const auto* last = last_piece.empty() ? nullptr : last_piece.back();
  if (last != nullptr && last->request == send.request) {
    const bool allowed = !send.broadcast && (slave.device.retry_writes || last->reported_damaged);
    if (allowed && last_piece.size() <= slave.device.retries) return;
    throw Violation("doubled write: this frame has been sent before");
  }
  const auto next = last != nullptr ? last->meaning.range.end() : request.meaning.range.first;
  if (send.meaning.range.first != next) {
    throw Violation("wrong order: this is not the next piece of its write");
  }
  if (last != nullptr && !send.broadcast && std::ranges::none_of(last_piece, &Send::accepted)) {
    throw Violation("unwanted frame: a split write goes on after a piece has failed");
  }
}

}  // namespace

void Oracle::sent(const Send& send) {
  last_serial_ = send.serial;
  progress_.sending(send);
  if (send.audience.empty()) {
    if (plant_.bus.echo == Echo::automatic) return;
    throw Violation("unwanted frame: no slave understands it, and no echo probe is needed");
  }
  check_limits(send);

  bool wanted = false;
  for (auto& connection : connections_) {
    const bool served = attribute(connection, send);
    progress_.count_turn(connection, send, served);
    wanted |= served;
  }
  if (!wanted && !may_be_prefetch(send)) {
    throw Violation("unwanted frame: no client is waiting for this, or not any more");
  }
  if (send.meaning.kind == Meaning::read) histories_[send.slave()->index].reads.push_back(&send);
  for (const auto* slave : send.audience) {
    if (send.meaning.changes()) histories_[slave->index].last_change = send.serial;
  }
}

void Oracle::check_limits(const Send& send) const {
  const auto& range = send.meaning.range;
  for (const auto* slave : send.audience) {
    const bool fits = send.meaning.kind == Meaning::read
                          ? slave->takes(range, slave->device.max_read)
                          : takes_write(*slave, send.request, range);
    if (!fits) throw Violation("unfit frame: it is beyond the device's limits");
  }
}

// Notes the frame with each request that it may serve, and keeps a connection's writes in order.
bool Oracle::attribute(Connection& connection, const Send& send) {
  bool served = false;
  for (auto& request : connection.waiting) {
    if (!is_for(send, request)) continue;
    served = true;
    if (send.meaning.changes()) check_write(connection, request, send);
    request.sends.push_back(&send);
    if (!send.meaning.changes()) continue;

    bool earlier = true;
    for (auto& other : connection.waiting) {
      earlier &= &other != &request;
      const auto shared = [&](const Slave* slave) { return other.concerns(slave); };
      if (&other == &request || std::ranges::none_of(send.audience, shared)) continue;
      if (earlier) other.before = std::min(other.before, send.serial);
      if (!earlier) other.after = send.serial;
    }
  }
  return served;
}

void Oracle::check_write(const Connection& connection, const Request& request,
                         const Send& send) const {
  if (send.serial > request.before) {
    throw Violation("wrong order: a later write of the same connection has overtaken this one");
  }
  if (request.sends.empty()) {
    const auto limit = connection.half_closed ? 1s : plant_.bus.queue_timeout;
    if (world_.now - limit > request.taken_up)
      throw Violation("late write: it has waited too long");
  }
  for (const auto* slave : send.audience) check_sequence(request, send, *slave);
  const auto* slave = send.slave();
  if (slave != nullptr && slave->speaks_modbus() && send.request != request.pdu &&
      takes_write(*slave, request.pdu, request.meaning.range)) {
    throw Violation("unfit frame: a write that the device takes as it is has been changed");
  }
}

bool Oracle::may_be_prefetch(const Send& send) const {
  if (send.meaning.kind != Meaning::read) return false;
  const auto* slave = send.slave();
  const auto wants = [&](const Connection& connection) {
    return std::ranges::any_of(connection.waiting, [&](auto& r) { return r.concerns(slave); });
  };
  const auto since_wanted = world_.now - histories_[slave->index].last_wanted;
  if (since_wanted > longest_prefetching + plant_.bus.queue_timeout &&
      std::ranges::none_of(connections_, wants)) {
    return false;
  }
  return std::ranges::any_of(plant_.bus.devices, [&](const Device& device) {
    return &plant_.slave_of(device) == slave && std::ranges::any_of(device.cache, [&](auto& rule) {
      return rule.prefetch && rule.range.overlaps(send.meaning.range);
    });
  });
}

}  // namespace gate485::simulation
