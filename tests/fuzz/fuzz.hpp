#pragma once

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "base/bytes.hpp"

namespace gate485::fuzz {

// A static one of these makes `gate485-fuzz --target=NAME` run the function.
struct FuzzTarget {
  FuzzTarget(std::string_view name, void (*run)(ByteView data));
};

inline void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "This does not hold: %s\n", what);
  std::abort();
}

// The fuzzer's data, taken from the front. Zeros follow its end.
class Input {
 public:
  explicit Input(ByteView data) : data_(data) {}

  bool empty() const { return data_.empty(); }
  std::uint8_t byte() { return empty() ? 0 : take(1)[0]; }
  // A length, then as many bytes.
  ByteView piece() { return take(byte()); }
  ByteView rest() { return take(data_.size()); }

 private:
  ByteView take(std::size_t size) {
    const auto front = data_.first(std::min(size, data_.size()));
    data_ = data_.subspan(front.size());
    return front;
  }

  ByteView data_;
};

inline std::string_view as_text(ByteView data) {
  return {reinterpret_cast<const char*>(data.data()), data.size()};
}

}  // namespace gate485::fuzz
