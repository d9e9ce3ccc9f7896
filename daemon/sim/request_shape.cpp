#include "sim/request_shape.hpp"

namespace gate485::sim {

std::optional<std::size_t> request_size(ByteView start) {
  const auto counted_at = [&](std::size_t offset) -> std::size_t {
    return offset + 1 + (offset < start.size() ? start[offset] : 0);
  };
  switch (Function{start[0]}) {
    case Function::read_exception_status:
    case Function::event_counter:
    case Function::event_log:
    case Function::server_id: return 1;
    case Function::read_fifo: return 3;
    case Function::encapsulated: return 4;
    case Function::read_coils:
    case Function::read_discrete:
    case Function::read_holding:
    case Function::read_input:
    case Function::write_coil:
    case Function::write_register: return 5;
    case Function::mask_write: return 7;
    case Function::read_file:
    case Function::write_file: return counted_at(1);
    case Function::write_coils:
    case Function::write_registers: return counted_at(5);
    case Function::read_write: return counted_at(9);
    case Function::diagnostics: break;
  }
  return std::nullopt;
}

bool counts_are_valid(const Pdu& request) {
  const auto count_within = [&](std::size_t offset, unsigned most) {
    return request.word(offset) >= 1 && request.word(offset) <= most;
  };
  const auto bytes = request.bytes();
  switch (request.function()) {
    case Function::read_coils:
    case Function::read_discrete: return count_within(3, 2000);
    case Function::read_holding:
    case Function::read_input: return count_within(3, 125);
    case Function::write_coil: return request.word(3) == 0 || request.word(3) == 0xFF00;
    case Function::write_coils:
      return count_within(3, 1968) && bytes[5] == (request.word(3) + 7) / 8;
    case Function::write_registers: return count_within(3, 123) && bytes[5] == 2 * request.word(3);
    case Function::read_write:
      return count_within(3, 125) && count_within(7, 121) && bytes[9] == 2 * request.word(7);
    case Function::diagnostics: return bytes.size() >= 3 && bytes.size() % 2 == 1;
    default: return true;
  }
}

}  // namespace gate485::sim
