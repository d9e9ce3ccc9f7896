#include "progress.hpp"

#include <fmt/core.h>

namespace gate485::simulation {
namespace {

constexpr Duration quiet_after_broadcast = 100ms;
constexpr Duration echo_probe_wait = 50ms;
constexpr Duration starving = 1s;
constexpr Duration rounding = 10us;

Duration longest_pause_in_reply(const Device& device) {
  return (device.protocol == Protocol::ascii ? 1100ms : 100ms) + device.line.wire_time(4);
}

}  // namespace

Progress::Progress(World& world, const Plant& plant, const std::list<Connection>& connections)
    : world_(world), plant_(plant), connections_(connections), records_(plant.slaves.size()) {
  for (const auto& slave : plant.slaves) {
    longest_silence_ =
        std::max({longest_silence_, slave.silence(), slave.device.line.wire_time(1)});
  }
}

void Progress::port_changed(bool up) {
  port_changed_ = world_.now;
  if (!up || port_down_until_ > world_.now) port_down_until_ = up ? world_.now : Time::max();
}

void Progress::sending(const Send& send) {
  if (port_down_until_ > world_.now) throw Violation("unwanted frame: the port is down");
  check_silence(send);
  check_not_idle();
  if (!send.audience.empty() && !send.meaning.changes()) check_writes_go_first();
  close_last_send();

  last_ = &send;
  probing_until_ = may_be_probe(send) ? Time::max() : std::min(probing_until_, world_.now);
  last_counted_ = false;
  last_is_retry_ = false;
  if (send.slave() == nullptr) return;
  auto& record = records_[send.slave()->index];
  last_is_retry_ = record.retries_left > 0 && record.unanswered == send.request;
  record.retries_left = last_is_retry_ ? record.retries_left - 1 : 0;
}

void Progress::close_last_send() {
  if (last_ == nullptr || last_->slave() == nullptr) return;
  const auto& slave = *last_->slave();
  auto& record = records_[slave.index];
  record.guarded_until = guarded_until(slave);
  if (!last_->spoilt) return count_answer();
  count_miss();
  record.unanswered = last_->request;
  record.retries_left = slave.device.retries;
}

void Progress::check_silence(const Send& send) const {
  const bool same_port = last_ != nullptr && last_->start >= port_changed_;
  const auto silence = send.start - std::max(last_heard_, same_port ? last_->end : long_ago);
  const auto too_short = [&](const Slave* slave) { return silence < slave->silence(); };
  if (silence < 0ms || std::ranges::any_of(send.audience, too_short)) {
    throw Violation(fmt::format("too little silence: {} before this frame", to_string(silence)));
  }
  if (same_port && last_->broadcast && send.start - last_->end < quiet_after_broadcast) {
    throw Violation("too little silence: after a broadcast");
  }
}

// The latest that the gateway may still be listening for what follows its last frame.
Time Progress::last_send_over() const {
  if (last_ == nullptr) return long_ago;
  if (last_->audience.empty()) return last_->end + echo_probe_wait;
  if (last_->broadcast) return last_->end + quiet_after_broadcast;
  if (!last_->spoilt) return last_->end;
  const auto deadline = last_->deadline + last_->line.wire_time(1);
  return std::max(deadline, last_heard_ + longest_pause_in_reply(last_->slave()->device));
}

// The latest that the gateway may still be holding requests back for fear of a late reply.
Time Progress::guarded_until(const Slave& slave) const {
  const auto earlier = records_[slave.index].guarded_until;
  if (last_ == nullptr || last_->slave() != &slave || !(last_->spoilt || last_is_retry_)) {
    return earlier;
  }
  const auto timeout = std::max(last_->deadline + last_->line.wire_time(1), last_send_over());
  return std::max(earlier, timeout + slave.device.late_window);
}

// Since when nothing but other traffic has kept the connection's oldest request off the line.
std::optional<Time> Progress::ready_since(const Connection& connection) const {
  // A request that gets no reply may have ended unseen.
  if (connection.waiting.empty() || connection.waiting.front().silent) return std::nullopt;

  auto guard = long_ago;
  auto any_guard = long_ago;
  for (const auto& slave : plant_.slaves) {
    any_guard = std::max(any_guard, guarded_until(slave));
    if (connection.waiting.front().concerns(&slave)) guard = std::max(guard, guarded_until(slave));
  }
  // A broadcast waits for every late window, and may have everyone wait with it.
  const bool held = any_guard > std::max(guard, connection.first_since) &&
                    (broadcast_waited_ >= connection.first_since ||
                     std::ranges::any_of(connections_, [&](const Connection& other) {
                       return std::ranges::any_of(other.waiting, &Request::is_broadcast);
                     }));
  return std::max({connection.first_since, port_changed_, held ? any_guard : guard});
}

void Progress::check_not_idle() const {
  // What is not plainly the reply may be the start of one, and is given time to go on.
  const bool unclear = last_ != nullptr && (last_->crowded || last_->spoilt || last_is_retry_);
  const auto needed = unclear ? 50ms + 4 * longest_silence_ : longest_silence_;
  const auto free_at = std::max({last_send_over(), last_heard_, port_changed_}) + needed + rounding;
  if (world_.now <= free_at) return;
  for (const auto& connection : connections_) {
    const auto ready = ready_since(connection);
    if (!ready || world_.now <= *ready + rounding) continue;
    throw Violation(fmt::format("no progress: the line was idle for {} while {} waited",
                                to_string(world_.now - std::max(free_at, *ready)),
                                connection.name));
  }
}

void Progress::check_writes_go_first() const {
  const auto starves = [&](const Connection& connection) {
    return std::ranges::any_of(connection.waiting, [&](const Request& request) {
      return !request.meaning.changes() && world_.now - request.asked > starving;
    });
  };
  for (const auto& connection : connections_) {
    if (connection.waiting.empty() || !connection.waiting.front().meaning.changes()) continue;
    const auto ready = ready_since(connection);
    if (ready && *ready < world_.now && std::ranges::none_of(connections_, starves)) {
      throw Violation("unfair turn: a read goes before the write of " + connection.name);
    }
  }
}

// Connections take turns, and a starving read gets every other one.
void Progress::count_turn(Connection& connection, const Send& send, bool served) {
  most_connections_ = std::max(most_connections_, connections_.size());
  if (served || connection.waiting.empty()) {
    connection.overtaken = 0;
    return;
  }
  const auto& request = connection.waiting.front();
  if (!request.meaning.changes() && world_.now - starving <= request.taken_up) return;
  const auto ready = ready_since(connection);
  if (!ready || *ready >= world_.now) {
    connection.overtaken = 0;
    return;
  }
  // A write waits for whole writes, which have up to five pieces, in each dialect if broadcast.
  const bool may_be_long = request.meaning.changes() && send.broadcast;
  const auto most_turns = (request.meaning.changes() ? 10 : 2) * most_connections_ + 2;
  if (!may_be_long && ++connection.overtaken > most_turns) {
    throw Violation("unfair turn: " + connection.name + " is starving");
  }
}

void Progress::settled(std::uint64_t timeouts) {
  if (timeouts > timeouts_ && !last_->spoilt) {
    throw Violation("no progress: a timeout, though the reply came whole and in time");
  }
  timeouts_ = timeouts;
  if (port_down_until_ <= world_.now) return;
  for (const auto& connection : connections_) {
    if (connection.waiting.empty()) continue;
    throw Violation("no progress: " + connection.name + " is kept waiting while the port is down");
  }
}

}  // namespace gate485::simulation
