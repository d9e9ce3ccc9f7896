#pragma once

#include <optional>

#include "base/bytes.hpp"
#include "protocol/line.hpp"
#include "protocol/pdu.hpp"

namespace gate485 {

// In characters, in any protocol.
inline constexpr std::size_t longest_frame = 513;

// Whom a frame is for.
struct Target {
  SlaveAddress address{};
  bool bcc = true;  // HENIX meters can be set to omit their check byte
};

// What a codec makes of the bytes at the start of a buffer.
struct Match {
  enum Kind {
    none,             // not this
    partial,          // it may be, given more bytes
    complete,         // it is
    open_ended,       // it is, if silence follows: the function does not give its length
    damaged,          // it starts as the reply would, but fails its check sum
    request_damaged,  // a valid reply, which says that the request arrived damaged
  } kind = none;
  // The frame's length. For `partial`, the length that it announces, or 0 if it has not yet.
  std::size_t size = 0;
  std::optional<Pdu> reply;
};

// Translates between MODBUS PDUs and one serial protocol's frames. Codecs hold no state.
class Codec {
 public:
  virtual ~Codec() = default;

  // The exception for a well-formed request that one frame of this protocol cannot carry.
  virtual std::optional<ExceptionCode> refusal(const Pdu& /*request*/) const { return {}; }
  // Takes a request with no refusal.
  virtual Bytes encode(Target target, const Pdu& request) const = 0;
  // A frame that no slave acts on, to learn whether the line echoes.
  virtual Bytes echo_probe(Target target) const = 0;

  virtual Match match_reply(ByteView heard, Target target, const Pdu& request) const = 0;
  // Any slave's valid reply, so that nothing inside it is taken for a frame of its own.
  virtual Match match_any(ByteView heard) const = 0;

  // The least silence before a request.
  virtual Duration silent_interval(const LineSettings& line) const { return line.wire_time(1); }
  // The longest pause that is waited for inside a reply.
  virtual Duration longest_pause(const LineSettings& line) const {
    return 100ms + line.wire_time(4);
  }
  // Time that the device needs for this request, on top of the timeout.
  virtual Duration extra_timeout(const Pdu& /*request*/) const { return 0ms; }
  // Characters on the wire, out and back, to read this range.
  virtual std::size_t read_cost(const RegisterRange& range) const = 0;
};

}  // namespace gate485
