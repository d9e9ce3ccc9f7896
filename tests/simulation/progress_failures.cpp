#include <utility>

#include "progress.hpp"

namespace gate485::simulation {
namespace {

unsigned patience(const Slave& slave) {
  return std::max(3U, slave.device.retries + 1);
}

// A request without the values that it writes.
Bytes shape_of(const Send& send) {
  if (send.meaning.kind == Meaning::read) return send.request;
  return message(send.request[0], {send.meaning.range.first, send.meaning.range.count});
}

}  // namespace

void Progress::retired(const Request& request, Time noticed) {
  if (!request.meaning.changes()) return;
  const auto extend = [&](Time& time) { time = std::max(time, noticed); };
  for (const auto* slave : request.slaves) extend(records_[slave->index].write_waited);
  if (request.is_broadcast()) extend(broadcast_waited_);
}

void Progress::count_miss() {
  if (std::exchange(last_counted_, true)) return;
  const auto& slave = *last_->slave();
  auto& record = records_[slave.index];
  auto& shape = record.shapes.try_emplace(shape_of(*last_), Shape{last_->meaning}).first->second;
  for (auto* misses : {&record.misses, &shape.misses}) {
    if (++misses->count >= patience(slave)) misses->throttled_until = Time::max();
  }
  // Probes get a fifteenth of the line, and one may be held for 10 s for another device's sake.
  const auto cost = std::min(world_.now, last_send_over()) - last_->start + longest_silence_;
  recovered_by_ =
      std::max(recovered_by_, world_.now + 15 * (cost + slave.device.late_window) + 10s);
}

void Progress::count_answer() {
  const auto clear = [&](Misses& misses) {
    misses = {0, std::min(misses.throttled_until, world_.now)};
  };
  auto& record = records_[last_->slave()->index];
  clear(record.misses);
  // The wire does not show all that tells one write from another.
  if (last_->meaning.kind != Meaning::read) return;
  const auto shape = record.shapes.find(last_->request);
  if (shape != record.shapes.end()) clear(shape->second.misses);
}

bool Progress::may_be_probe(const Send& send) const {
  if (send.slave() == nullptr) return false;
  const auto& record = records_[send.slave()->index];
  const auto shape = record.shapes.find(shape_of(send));
  return record.misses.throttled_until > world_.now ||
         (shape != record.shapes.end() && shape->second.misses.throttled_until > world_.now);
}

bool Progress::may_be_throttled(const Request& request) const {
  // However long ago the faults were, only one probe is out at a time.
  if (request.device == nullptr || request.asked > std::max(recovered_by_, probing_until_))
    return false;
  const auto& record = records_[request.slaves[0]->index];
  return record.misses.throttled_until >= request.asked ||
         std::ranges::any_of(record.shapes, [&](const auto& entry) {
           const auto& [meaning, misses] = entry.second;
           return misses.throttled_until >= request.asked && meaning.kind == request.meaning.kind &&
                  (meaning.range.count == 0 || meaning.range.overlaps(request.meaning.range));
         });
}

bool Progress::out_of_retries(const Request& request) const {
  const auto missed = static_cast<unsigned>(std::ranges::count_if(request.sends, &Send::spoilt));
  if (missed == 0 || request.device == nullptr) return false;
  const auto& device = *request.device;
  if (missed > device.retries) return true;
  if (request.meaning.changes()) return !device.retry_writes;
  const auto* slave = request.slaves[0];
  const auto writes = [&](const Request& r) {
    return r.is_broadcast() || (r.meaning.changes() && r.concerns(slave));
  };
  return !device.share_reads ||
         std::max(records_[slave->index].write_waited, broadcast_waited_) >= request.asked ||
         std::ranges::any_of(connections_, [&](const Connection& connection) {
           return std::ranges::any_of(connection.waiting, writes);
         });
}

void Progress::check_failure(const Connection& connection, const Request& request,
                             std::uint8_t code) {
  if (code == 0x0A) {
    if (port_down_until_ >= request.asked) return;
    throw Violation("no progress: exception 0A, though the port was up");
  }
  const bool changes = request.meaning.changes();
  const auto waited = world_.now - request.asked;
  const bool expired =
      waited >= plant_.bus.queue_timeout || (changes && connection.half_closed && waited > 1s);
  if (code == 0x06) {
    if (changes && !request.sends.empty()) {
      throw Violation("wrong reply: exception 06 for a write that was sent");
    }
    if (!expired) throw Violation("no progress: exception 06 before the request's time was up");
    // Unless a reply may be on its way.
    if (last_ == nullptr || world_.now > std::max(last_->deadline, last_heard_) + 1200ms)
      check_not_idle();
    return;
  }

  if (last_ != nullptr && last_->slave() != nullptr && last_->spoilt) count_miss();
  if ((expired && !request.sends.empty()) || jammed_until_ + longest_silence_ >= request.asked ||
      may_be_throttled(request) || out_of_retries(request)) {
    return;
  }
  throw Violation("no progress: exception 0B for a device that would have answered");
}

}  // namespace gate485::simulation
