#pragma once

#include <deque>
#include <functional>
#include <string>

namespace gate485::monitor {

// A response that is written a piece at a time, so that a long one neither holds up the event loop
// nor lies in memory.
class Body {
 public:
  // Appends the next piece. False if there is none.
  using Source = std::function<bool(std::string& out)>;

  void add(Source source) { sources_.push_back(std::move(source)); }
  void add_text(std::string text);
  void add_each(std::size_t count, std::function<void(std::size_t, std::string& out)> write);

  // At least `size` bytes, unless it ends first. Empty at the end.
  std::string take(std::size_t size);

 private:
  std::deque<Source> sources_;
};

}  // namespace gate485::monitor
