#include "bridge/henix_plan.hpp"

#include "protocol/henix_map.hpp"

namespace gate485 {
namespace {

using namespace henix;

std::optional<Values> as_numbers(const Values& text) {
  Values words;
  for (std::size_t at = 0; at < text.size(); at += text_width) {
    const auto number = slot_number(ValueView(text).subspan(at, text_width));
    if (!number) return std::nullopt;
    words.push_back(static_cast<std::uint16_t>(static_cast<std::uint32_t>(*number) >> 16));
    words.push_back(static_cast<std::uint16_t>(*number));
  }
  return words;
}

Fitted fit_meter_read(const Device& device, const Pdu& request, const RegisterRange& range) {
  const bool numeric = number_view.contains(range);
  if (!numeric && !text_view.contains(range) && !all_flags.contains(range)) {
    // In its MODBUS mode the meter has the last word on what it does not have.
    if (device.protocol != Protocol::henix) return Plan{{request}};
    return ExceptionCode::illegal_address;
  }
  Plan plan;
  const auto pieces = henix_wire_ranges(device, range);
  for (const auto& piece : pieces) plan.steps.push_back(read_request(piece));
  plan.assemble = [=](const std::vector<Pdu>& replies) {
    std::optional values = joined_values(pieces, replies);
    auto first = pieces.front().first;
    if (numeric) {
      values = as_numbers(*values);
      first = number_view.first + first / text_width * number_width;
    }
    if (!values) return exception_reply(request, ExceptionCode::device_failure);
    return read_reply(range.table, ValueView(*values).subspan(range.first - first, range.count));
  };
  return plan;
}

Fitted fit_meter_write(const Device& device, const Pdu& request, const RegisterRange& range) {
  const bool numeric = number_view.contains(range);
  if (!numeric && !text_view.contains(range) && device.protocol != Protocol::henix) {
    return Plan{{request}};
  }
  const auto& view = numeric ? number_view : text_view;
  const auto width = numeric ? number_width : text_width;
  const auto offset = range.first - view.first;
  if (!view.contains(range) || offset % width != 0 || range.count % width != 0) {
    return ExceptionCode::illegal_address;
  }

  Plan plan;
  const auto values = values_written(request);
  for (unsigned at = 0; at < range.count; at += width) {
    std::optional slot = Values(values.begin() + at, values.begin() + at + width);
    if (numeric) {
      slot =
          number_slot(static_cast<std::int32_t>(std::uint32_t{values[at]} << 16 | values[at + 1]));
    }
    if (!slot) return ExceptionCode::illegal_value;
    const auto target = slot_range((offset + at) / width);
    plan.steps.push_back(write_many_request(target.table, target.first, *slot));
  }
  plan.assemble = [done = write_confirmation(request)](const auto&) { return done; };
  return plan;
}

}  // namespace

Fitted fit_henix(const Device& device, const Pdu& request) {
  switch (request.function()) {
    case Function::read_holding:
    case Function::read_discrete: return fit_meter_read(device, request, *read_range(request));
    case Function::write_register: return ExceptionCode::illegal_address;  // never a whole slot
    case Function::write_registers:
      return fit_meter_write(device, request, *written_range(request));
    default: return Plan{{request}};
  }
}

std::vector<RegisterRange> henix_wire_ranges(const Device& device, const RegisterRange& range) {
  std::vector<RegisterRange> ranges;
  const auto flags = device.protocol == Protocol::henix ? std::vector{output_flags, lamp_flags}
                                                        : std::vector{all_flags};
  for (const auto& part : flags) {
    if (part.overlaps(range)) ranges.push_back(part);
  }
  for (unsigned slot = 0; slot < slots; ++slot) {
    const RegisterRange number{Table::holding, number_view.first + slot * number_width,
                               number_width};
    if (range.overlaps(slot_range(slot)) || range.overlaps(number))
      ranges.push_back(slot_range(slot));
  }
  return ranges;
}

}  // namespace gate485
