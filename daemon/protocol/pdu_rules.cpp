#include "protocol/pdu_rules.hpp"

#include <algorithm>

namespace gate485 {
namespace {

constexpr std::uint8_t device_identification = 0x0E;
constexpr std::uint16_t loop_back = 0;
constexpr std::uint16_t force_listen_only = 4;
constexpr unsigned max_read_write_registers = 121;

constexpr PduLength fixed(std::size_t size) {
  return {PduLength::known, size};
}

// The byte at `offset` counts the bytes after it.
PduLength counted(ByteView start, std::size_t offset) {
  if (start.size() <= offset) return {PduLength::need_more};
  return fixed(offset + 1 + start[offset]);
}

PduLength identification_length(ByteView start) {
  std::size_t size = 7;
  if (start.size() < size) return {PduLength::need_more};
  for (unsigned object = 0; object < start[6] && size <= Pdu::max_size; ++object) {
    if (start.size() < size + 2) return {PduLength::need_more};
    size += 2 + start[size + 1];
  }
  return fixed(size);
}

bool within(unsigned count, unsigned most) {
  return count >= 1 && count <= most;
}

bool counts_agree(const Pdu& request) {
  const auto bytes = request.bytes();
  switch (request.function()) {
    case Function::read_coils:
    case Function::read_discrete: return within(request.word(3), max_read_bits);
    case Function::read_holding:
    case Function::read_input: return within(request.word(3), max_read_registers);
    case Function::diagnostics: return bytes.size() >= 3 && bytes.size() % 2 == 1;
    case Function::write_coils:
      return within(request.word(3), max_write_bits) && bytes[5] == (request.word(3) + 7) / 8;
    case Function::write_registers:
      return within(request.word(3), max_write_registers) && bytes[5] == 2 * request.word(3);
    case Function::read_write:
      return within(request.word(3), max_read_registers) &&
             within(request.word(7), max_read_write_registers) && bytes[9] == 2 * request.word(7);
    case Function::read_file: return bytes[1] >= 7 && bytes[1] % 7 == 0;
    default: return true;
  }
}

// The byte count of the reply, where the request fixes it.
std::optional<std::size_t> expected_byte_count(const Pdu& request) {
  switch (request.function()) {
    case Function::read_coils:
    case Function::read_discrete: return (request.word(3) + 7) / 8;
    case Function::read_holding:
    case Function::read_input:
    case Function::read_write: return 2 * request.word(3);
    case Function::read_file: {
      std::size_t count = 0;
      for (std::size_t record = 2; record < request.size(); record += 7) {
        count += 2 + 2 * request.word(record + 5);
      }
      return count;
    }
    default: return std::nullopt;
  }
}

// How many bytes of the request its reply repeats.
std::size_t repeated_bytes(const Pdu& request) {
  switch (request.function()) {
    case Function::write_coil:
    case Function::write_register:
    case Function::write_file:
    case Function::mask_write: return request.size();
    case Function::write_coils:
    case Function::write_registers: return 5;
    case Function::diagnostics: return request.word(1) == loop_back ? request.size() : 3;
    case Function::encapsulated: return request.bytes()[1] == device_identification ? 3 : 2;
    default: return 1;
  }
}

}  // namespace

PduLength request_length(ByteView start) {
  if (start.empty()) return {PduLength::need_more};
  switch (Function{start[0]}) {
    case Function::read_coils:
    case Function::read_discrete:
    case Function::read_holding:
    case Function::read_input:
    case Function::write_coil:
    case Function::write_register: return fixed(5);
    case Function::read_exception_status:
    case Function::event_counter:
    case Function::event_log:
    case Function::server_id: return fixed(1);
    case Function::write_coils:
    case Function::write_registers: return counted(start, 5);
    case Function::read_file:
    case Function::write_file: return counted(start, 1);
    case Function::mask_write: return fixed(7);
    case Function::read_write: return counted(start, 9);
    case Function::read_fifo: return fixed(3);
    case Function::encapsulated:
      if (start.size() < 2) return {PduLength::need_more};
      return start[1] == device_identification ? fixed(4) : PduLength{PduLength::unknown};
    default: return {PduLength::unknown};
  }
}

PduLength reply_length(ByteView start) {
  if (start.empty()) return {PduLength::need_more};
  if (start[0] & Pdu::exception_flag) return fixed(2);
  switch (Function{start[0]}) {
    case Function::read_coils:
    case Function::read_discrete:
    case Function::read_holding:
    case Function::read_input:
    case Function::event_log:
    case Function::server_id:
    case Function::read_file:
    case Function::write_file:
    case Function::read_write: return counted(start, 1);
    case Function::write_coil:
    case Function::write_register:
    case Function::event_counter:
    case Function::write_coils:
    case Function::write_registers: return fixed(5);
    case Function::read_exception_status: return fixed(2);
    case Function::mask_write: return fixed(7);
    case Function::read_fifo:
      return start.size() < 3 ? PduLength{PduLength::need_more} : fixed(3 + word_at(start, 1));
    case Function::encapsulated:
      if (start.size() < 2) return {PduLength::need_more};
      return start[1] == device_identification ? identification_length(start)
                                               : PduLength{PduLength::unknown};
    default: return {PduLength::unknown};
  }
}

std::optional<ExceptionCode> malformed(const Pdu& request) {
  const auto code = request.bytes()[0];
  if (code == 0 || (code & Pdu::exception_flag)) return ExceptionCode::illegal_function;
  const auto length = request_length(request.bytes());
  const bool length_fits = length.kind == PduLength::unknown ||
                           (length.kind == PduLength::known && length.size == request.size());
  if (!length_fits || !counts_agree(request)) return ExceptionCode::illegal_value;
  return std::nullopt;
}

bool is_write(const Pdu& request) {
  switch (request.function()) {
    case Function::read_coils:
    case Function::read_discrete:
    case Function::read_holding:
    case Function::read_input:
    case Function::read_exception_status:
    case Function::event_counter:
    case Function::event_log:
    case Function::server_id:
    case Function::read_file:
    case Function::read_fifo: return false;
    case Function::diagnostics: return request.word(1) != loop_back;
    case Function::encapsulated: return request.bytes()[1] != device_identification;
    default: return true;
  }
}

bool expects_no_reply(const Pdu& request) {
  return request.function() == Function::diagnostics && request.word(1) == force_listen_only;
}

std::optional<PduLength> reply_start_fits(const Pdu& request, ByteView start) {
  if (start.empty()) return PduLength{PduLength::need_more};
  if (start[0] == (request.bytes()[0] | Pdu::exception_flag)) return fixed(2);

  const auto repeated = std::min(repeated_bytes(request), start.size());
  if (common_prefix(start, request.bytes()) < repeated) return std::nullopt;
  const auto byte_count = expected_byte_count(request);
  if (byte_count && start.size() > 1 && start[1] != *byte_count) return std::nullopt;

  const auto length =
      request.function() == Function::diagnostics ? fixed(request.size()) : reply_length(start);
  if (length.size > Pdu::max_size) return std::nullopt;
  return length;
}

bool reply_fits(const Pdu& request, ByteView reply) {
  const auto length = reply_start_fits(request, reply);
  if (!length || reply.size() > Pdu::max_size) return false;
  return length->kind == PduLength::unknown ||
         (length->kind == PduLength::known && length->size == reply.size());
}

}  // namespace gate485
