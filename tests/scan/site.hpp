#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <map>

#include "scan/report.hpp"
#include "scan/scanner.hpp"
#include "sim/line.hpp"

namespace gate485::scan {

using Texts = std::vector<std::string>;

inline constexpr CharacterFormat even{8, Parity::even, 1};

// RTU at 9600 8E1 alone.
inline Choices one_setting(std::vector<unsigned> addresses) {
  return {{Protocol::rtu}, {9600}, {even}, std::move(addresses)};
}

// The real scanner on a simulated line, in virtual time. As on a pseudo-terminal, its slaves hear
// any character format.
class Site {
 public:
  Site(const Texts& slaves, const Choices& choices, const sim::LineOptions& options = {})
      : line(specs(slaves), options), scanner(make_plan(choices)) {
    scanner.channel().port_changed(PortState::up, now);
  }

  void run_until(const std::function<bool()>& condition) {
    const auto limit = now + 24h;
    for (step(); scanner.state() == Scanner::State::running && !condition(); step()) {
      ASSERT_LT(now, limit) << "the scan never ends";
      Alarm alarm;
      for (const auto time : {wake_, line.next_arrival(), std::optional(tick_)}) alarm.at(time);
      if (!injected_.empty()) alarm.at(injected_.begin()->first);
      now = std::max(now, *alarm.time());
    }
  }
  // To the end. Returns the finds as they are shown, but for their names.
  Texts run() {
    run_until([] { return false; });
    Texts texts;
    for (const auto& one : scanner.findings())
      texts.push_back(to_string(Finding{one.place, one.bcc}));
    return texts;
  }
  // Bytes that no simulated slave sent.
  void inject(Bytes bytes, Duration after) { injected_.emplace(now + after, std::move(bytes)); }
  std::string hints() const { return advice(scanner.clues(), !scanner.findings().empty()); }

  Time now{1000s};
  sim::Line line;
  Scanner scanner;
  std::vector<Transmission> sent;
  std::function<void(const Transmission&)> on_send = [](const Transmission&) {};
  std::optional<unsigned> stuck_baud;  // of a port that ignores what it is set to

 private:
  static std::vector<sim::SlaveSpec> specs(const Texts& slaves) {
    std::vector<sim::SlaveSpec> all;
    for (const auto& text : slaves) all.push_back(sim::parse_slave(text));
    return all;
  }

  void step() {
    auto& channel = scanner.channel();
    if (const auto bytes = line.receive(baud_, now); !bytes.empty()) channel.hear(bytes, now);
    while (!injected_.empty() && injected_.begin()->first <= now) {
      channel.hear(injected_.extract(injected_.begin()).mapped(), now);
    }
    if (now >= tick_) {
      scanner.advance(now);
      tick_ = now + 100ms;
    }
    auto next = channel.poll(now);
    for (; next.send; next = channel.poll(now)) {
      sent.push_back(*next.send);
      baud_ = stuck_baud.value_or(next.send->line.baud);
      line.send(next.send->frame, baud_, {now, now});
      channel.sent(now + next.send->line.wire_time(next.send->frame.size()));
      on_send(sent.back());
    }
    wake_ = next.wake;
  }

  unsigned baud_ = 9600;
  Time tick_ = now;
  std::optional<Time> wake_;
  std::multimap<Time, Bytes> injected_;
};

}  // namespace gate485::scan
