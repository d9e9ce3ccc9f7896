#include "sim/instrument.hpp"

#include <cmath>
#include <numbers>

namespace gate485::sim {

Pdu identification(const Pdu& request, std::span<const std::string_view, 3> objects) {
  constexpr std::uint8_t read_identification = 0x0E;
  constexpr std::uint8_t all_basic = 0x01;
  constexpr std::uint8_t just_one = 0x04;
  constexpr std::uint8_t conformity = 0x81;

  const auto bytes = request.bytes();
  if (bytes[1] != read_identification) {
    return exception_reply(request, ExceptionCode::illegal_function);
  }
  const auto access = bytes[2];
  const auto first = bytes[3];
  if (access != all_basic && access != just_one) {
    return exception_reply(request, ExceptionCode::illegal_value);
  }
  if (first >= objects.size()) return exception_reply(request, ExceptionCode::illegal_address);

  const auto count = static_cast<std::uint8_t>(access == just_one ? 1 : objects.size() - first);
  Bytes reply{bytes[0], read_identification, access, conformity, 0, 0, count};
  for (auto id = first; id < first + count; ++id) {
    reply.push_back(id);
    reply.push_back(static_cast<std::uint8_t>(objects[id].size()));
    append(reply, objects[id]);
  }
  return Pdu(std::move(reply));
}

double swing(Duration age, Duration period) {
  return std::sin(2 * std::numbers::pi * seconds(age) / seconds(period));
}

}  // namespace gate485::sim
