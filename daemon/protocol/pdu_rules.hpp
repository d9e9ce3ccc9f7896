#pragma once

#include <optional>

#include "protocol/pdu.hpp"

namespace gate485 {

// What the first bytes of a PDU say about its length.
struct PduLength {
  enum Kind { known, need_more, unknown } kind;
  std::size_t size = 0;
};

PduLength request_length(ByteView start);
// For a reply to a request that was not seen. reply_fits is stricter.
PduLength reply_length(ByteView start);

// The exception for a request that must not reach a device, if it is one.
std::optional<ExceptionCode> malformed(const Pdu& request);

// True for every function that is not known to change nothing.
bool is_write(const Pdu& request);
// "Force listen-only mode", which a device obeys in silence.
bool expects_no_reply(const Pdu& request);

// The length of the reply that starts with these bytes, or nothing if no reply to this request
// starts so. The bytes may run on past the reply's end.
std::optional<PduLength> reply_start_fits(const Pdu& request, ByteView start);
bool reply_fits(const Pdu& request, ByteView reply);

}  // namespace gate485
