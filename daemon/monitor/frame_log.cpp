#include "monitor/frame_log.hpp"

#include <fmt/format.h>

#include "protocol/melsec.hpp"
#include "protocol/pdu_rules.hpp"

namespace gate485::monitor {
namespace {

constexpr std::size_t allocation_overhead = 24;
constexpr std::size_t most_values_shown = 16;

std::size_t footprint(const Frame& frame) {
  return sizeof frame + allocation_overhead + frame.bytes.size();
}

std::optional<Pdu> copy_of(const Pdu* pdu) {
  return pdu != nullptr ? std::optional(*pdu) : std::nullopt;
}

}  // namespace

std::string DecodedFrame::meaning() const {
  if (frame.protocol == Protocol::sif && frame.kind != FrameKind::noise) {
    return melsec::describe(frame.bytes);
  }
  if (!request) return "";
  if (frame.kind == FrameKind::request) return describe_request(*request);
  if (!reply) return "the request arrived damaged";
  if (const auto code = reply->exception()) return to_string(*code);
  const auto range = read_range(*request);
  if (!range) return is_write(*request) ? "done" : "";
  const auto values = values_read(*range, *reply);
  const auto shown = ValueView(values).first(std::min(values.size(), most_values_shown));
  return fmt::format("{}{}", fmt::join(shown, " "), shown.size() < values.size() ? " ..." : "");
}

void FrameLog::add(const FrameEvent& event) {
  frames_.push_back({event.time, Bytes(event.bytes.begin(), event.bytes.end()), event.kind,
                     event.protocol, event.outgoing});
  if (latest_.size() == most_decoded) latest_.pop_front();
  latest_.push_back({frames_.back(), event.device != nullptr ? event.device->name : "",
                     copy_of(event.request), copy_of(event.reply)});

  used_ += footprint(frames_.back());
  for (; used_ > capacity; ++first_) {
    used_ -= footprint(frames_.front());
    frames_.pop_front();
  }
}

}  // namespace gate485::monitor
