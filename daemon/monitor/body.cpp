#include "monitor/body.hpp"

namespace gate485::monitor {

void Body::add_text(std::string text) {
  add_each(1, [text = std::move(text)](std::size_t, std::string& out) { out += text; });
}

void Body::add_each(std::size_t count, std::function<void(std::size_t, std::string&)> write) {
  add([count, write = std::move(write), next = std::size_t{0}](std::string& out) mutable {
    if (next == count) return false;
    write(next++, out);
    return true;
  });
}

std::string Body::take(std::size_t size) {
  std::string out;
  while (out.size() < size && !sources_.empty()) {
    if (!sources_.front()(out)) sources_.pop_front();
  }
  return out;
}

}  // namespace gate485::monitor
