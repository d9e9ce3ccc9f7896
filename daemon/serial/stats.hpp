#pragma once

#include <cstdint>
#include <map>

#include "base/time.hpp"
#include "settings/device.hpp"

namespace gate485 {

enum class DeviceState { unknown, online, offline };
enum class PortState { opening, up, down };
enum class EchoState { unknown, present, absent };
// Of one block on a sif bus.
enum class ModuleState { starting, ready, link_down, silent };

// On a sif bus the device asks: `replies` and `damaged` count its requests, `sends` the gateway's
// answers, and `exceptions` the valid reads that were refused.
struct DeviceStats {
  DeviceState state = DeviceState::unknown;
  Time state_since;
  std::uint64_t sends = 0;  // frames, retries included
  std::uint64_t retries = 0;
  std::uint64_t replies = 0;  // valid ones, exceptions and late ones included
  std::uint64_t exceptions = 0;
  std::uint64_t timeouts = 0;
  std::uint64_t garbled = 0;  // timeouts during which only rejected bytes came
  std::uint64_t damaged = 0;  // replies with a bad check sum, and requests reported so
  std::uint64_t late_replies = 0;
  std::uint64_t throttled = 0;  // given 0B at once, without being sent
  // From the request's last byte to the reply's first, for replies to a first send.
  Duration last_reply_time{};
  Duration reply_time_sum{};
  std::uint64_t reply_time_count = 0;
  std::map<unsigned, ModuleState> modules;  // on a sif bus, by the block's start number
};

struct ChannelStats {
  PortState port = PortState::opening;
  EchoState echo = EchoState::unknown;
  std::size_t queued = 0;
  Duration busy{};  // time that the line was taken, silent intervals and timeouts included
  std::uint64_t sends = 0;
  std::uint64_t broadcasts = 0;
  std::uint64_t noise_bytes = 0;
  std::uint64_t foreign_frames = 0;  // valid, but no reply to anything awaited
  std::uint64_t queue_full = 0;
  std::uint64_t queue_timeouts = 0;
  std::uint64_t jammed = 0;  // requests given up because the line never fell silent
  std::map<DeviceKey, DeviceStats> devices;
};

}  // namespace gate485
