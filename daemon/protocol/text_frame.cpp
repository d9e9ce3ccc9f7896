#include "protocol/text_frame.hpp"

namespace gate485 {

Match delimit_text(ByteView heard, std::uint8_t end, std::size_t max_size) {
  for (std::size_t i = 1; i < heard.size(); ++i) {
    if (heard[i] == end) return {Match::complete, i + 1};
    const bool printable = heard[i] >= ' ' && heard[i] <= 0x7F;
    if (!printable || heard[i] == heard[0] || i + 1 >= max_size) return {};
  }
  return {Match::partial};
}

std::uint8_t byte_sum(ByteView bytes) {
  unsigned sum = 0;
  for (const auto byte : bytes) sum += byte;
  return static_cast<std::uint8_t>(sum);
}

}  // namespace gate485
