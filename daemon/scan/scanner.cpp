#include "scan/scanner.hpp"

#include <algorithm>
#include <utility>

namespace gate485::scan {
namespace {

// A reply is asked for again if its address was tried in another setting this recently.
constexpr Duration doubt_window = 30s;
// For a device that has answered once.
constexpr Duration least_patience = 500ms;
constexpr Duration gap = henix_meter_gap + 5ms;
constexpr unsigned most_jams = 5;
constexpr std::size_t most_clues = 4;
// Fewer bytes are stray ones, from a line without bias.
constexpr std::size_t shortest_reply = 5;

void remember(std::vector<Place>& places, const Place& place) {
  const auto same = [&](const Place& other) { return other.same_device_as(place); };
  if (places.size() < most_clues && std::ranges::none_of(places, same)) places.push_back(place);
}

}  // namespace

class Scanner::Owner final : public JobOwner {
 public:
  explicit Owner(Scanner& scanner) : scanner_(scanner) {}
  void finish(const Job& job, const Result& result, Time now) override {
    scanner_.finish(job, result, now);
  }

 private:
  Scanner& scanner_;
};

Scanner::Scanner(const Plan& plan)
    : plan_(plan),
      sweep_(plan),
      arbiter_(BusSettings{.queue_timeout = 10min}, *this),
      owner_(std::make_shared<Owner>(*this)),
      total_(sweep_.left()) {}

void Scanner::advance(Time now) {
  if (!started_) started_ = now;
  if (state_ != State::running || asking_ != Asking::nobody) return;
  if (ask_candidate(now)) {
    asking_ = Asking::candidate;
  } else if (const auto place = sweep_.take()) {
    asking_ = Asking::sweep;
    place_ = *place;
    ask(place_, true, probe(place_.setting.protocol), plan_.timeout, now);
  } else if (!arbiter_.awaits_late_reply()) {
    state_ = State::finished;
  }
}

void Scanner::stop() {
  for (auto& candidate : candidates_) {
    if (candidate.step == Candidate::identify) list(candidate);
  }
  candidates_.clear();
  if (state_ == State::running) state_ = State::stopped;
}

Progress Scanner::progress(Time now) const {
  // The pace so far corrects the estimate, once there is enough of it to go by.
  const auto weight = sweep_.time_left() / 20 + 1s;
  const auto pace =
      seconds(now - started_.value_or(now) + weight) / seconds(sweep_.time_taken() + weight);
  const auto left = std::chrono::duration_cast<Duration>(sweep_.time_left() * pace);
  const std::size_t under_way = asking_ == Asking::sweep ? 1 : 0;
  return {total_ - sweep_.left() - under_way,
          total_,
          left,
          place_,
          findings_.size(),
          sweep_.is_past_finds()};
}

void Scanner::ask(const Place& place, bool bcc, Pdu request, Duration timeout, Time now) {
  Device device{.address = place.address,
                .protocol = place.setting.protocol,
                .line = place.setting.line,
                .timeout = timeout,
                .late_window = late_window(timeout),
                .gap = gap,
                .retries = 0,
                .bcc = bcc};
  arbiter_.submit({.device = std::make_shared<const Device>(std::move(device)),
                   .request = std::move(request),
                   .owner = owner_,
                   .arrived = now,
                   .queued = now},
                  now);
}

bool Scanner::ask_candidate(Time now) {
  for (; !candidates_.empty(); candidates_.pop_front()) {
    auto& candidate = candidates_.front();
    const auto& finding = candidate.finding;
    // Its late reply came when its next format had already been queued.
    if (is_listed(finding.place)) continue;
    auto place = finding.place;
    if (candidate.step == Candidate::try_spare_baud) {
      place.setting.line.baud = plan_.spare_baud.value_or(place.setting.line.baud);
    }
    auto request = candidate.step == Candidate::identify ? candidate.identification.question()
                                                         : probe(place.setting.protocol);
    if (request) {
      const auto timeout = std::max({plan_.timeout, least_patience, 2 * finding.reply_time});
      ask(place, finding.bcc, std::move(*request), timeout, now);
      return true;
    }
    list(candidate);
  }
  return false;
}

void Scanner::finish(const Job& job, const Result& result, Time now) {
  if (state_ != State::running) return;
  if (result.failure == ExceptionCode::path_unavailable) return stop();
  if (std::exchange(was_jammed_, false)) {
    // Nothing was sent, so this was no try.
    if (++jams_in_a_row_ < most_jams) return arbiter_.submit(job, now);
    state_ = State::jammed;
    return stop();
  }
  jams_in_a_row_ = 0;
  if (std::exchange(asking_, Asking::nobody) == Asking::candidate) take_answer(result.reply);
  advance(now);
}

void Scanner::take_answer(const std::optional<Pdu>& reply) {
  auto& candidate = candidates_.front();
  if (candidate.step == Candidate::identify) {
    candidate.identification.answer(reply);
  } else if (candidate.step == Candidate::confirm && !reply) {
    remember(clues_.unconfirmed, candidate.finding.place);
    candidates_.pop_front();
  } else if (candidate.step == Candidate::try_spare_baud && reply) {
    // The port or the device ignores the baud rate, so this is the one that is already listed.
    sweep_.skip_address(candidate.finding.place);
    candidates_.pop_front();
  } else {
    accept(candidate);
  }
}

void Scanner::accept(Candidate& candidate) {
  const auto& place = candidate.finding.place;
  const bool has_twin = std::ranges::any_of(
      findings_, [&](const Finding& other) { return other.place.shares_address_with(place); });
  if (candidate.step == Candidate::confirm && has_twin && plan_.spare_baud) {
    candidate.step = Candidate::try_spare_baud;
    return;
  }
  candidate.step = Candidate::identify;
  sweep_.found(place);
}

void Scanner::list(Candidate& candidate) {
  candidate.finding.identity = candidate.identification.identity();
  findings_.push_back(candidate.finding);
  const auto explained = [&](const Place& place) { return is_listed(place); };
  std::erase_if(clues_.garbled, explained);
  std::erase_if(clues_.unconfirmed, explained);
}

bool Scanner::is_listed(const Place& place) const {
  return std::ranges::any_of(
      findings_, [&](const Finding& finding) { return finding.place.same_device_as(place); });
}

void Scanner::on_frame(const FrameEvent& frame) {
  if (state_ != State::running || frame.kind == FrameKind::echo) return;
  if (frame.outgoing) {
    if (frame.kind == FrameKind::request) note_request(frame);
  } else if (frame.reply != nullptr) {
    auto& last = probes_[{frame.device->protocol, frame.device->address}];
    if (last.awaited) note_reply(last, *frame.reply, true, frame.time);
  } else if (find_reply_without_bcc(frame)) {
    return;
  } else if (frame.kind == FrameKind::foreign) {
    ++clues_.unexpected_frames;
  } else {
    clues_.garbage_bytes += frame.bytes.size();
    if (frame.bytes.size() < shortest_reply || frame.device == nullptr) return;
    const Place place{{frame.device->protocol, frame.device->line}, frame.device->address};
    if (!is_listed(place)) remember(clues_.garbled, place);
  }
}

void Scanner::note_request(const FrameEvent& frame) {
  auto& last = probes_[{frame.device->protocol, frame.device->address}];
  if (asking_ != Asking::sweep) {
    // The next reply from this address is the candidate's, whatever was probed there last.
    last.awaited = false;
    return;
  }
  const auto gone = frame.time + place_.setting.line.wire_time(frame.bytes.size());
  last = {place_, gone, gone - last.sent < doubt_window + 2 * plan_.timeout, true};
}

void Scanner::note_reply(Probe& probe, const Pdu& reply, bool bcc, Time first_byte) {
  probe.awaited = false;
  const auto reply_time = std::max<Duration>(first_byte - probe.sent, 0s);
  candidates_.push_back({Candidate::confirm,
                         {probe.place, bcc, reply_time},
                         {probe.place, reply.exception().has_value()}});
  // A reply that lacks its BCC may only have lost it.
  if (bcc && !probe.follows_another) accept(candidates_.back());
}

// A HENIX meter with BCC off ignores the probe's last byte, and the arbiter rejects its reply.
bool Scanner::find_reply_without_bcc(const FrameEvent& frame) {
  const auto& codec = codec_for(Protocol::henix);
  for (auto& [key, last] : probes_) {
    if (key.first != Protocol::henix || !last.awaited) continue;
    if (frame.time - last.sent > plan_.timeout + late_window(plan_.timeout)) continue;
    for (auto rest = frame.bytes; !rest.empty(); rest = rest.subspan(1)) {
      const auto match = codec.match_reply(rest, {key.second, false}, probe(Protocol::henix));
      if (!match.reply) continue;
      note_reply(last, *match.reply, false, frame.time);
      return true;
    }
  }
  return false;
}

}  // namespace gate485::scan
