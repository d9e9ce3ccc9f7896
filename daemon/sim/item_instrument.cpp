#include "sim/item_instrument.hpp"

namespace gate485::sim {

ItemInstrument::ItemInstrument(std::span<const ItemRow> rows, unsigned max_read, unsigned max_write)
    : rows_(rows), max_read_(max_read), max_write_(max_write) {
  for (const auto& each : rows_) {
    for (auto item = each.first; item <= each.last; ++item) {
      values_.try_emplace(item, static_cast<std::int16_t>(each.initial));
    }
  }
}

std::optional<Pdu> ItemInstrument::answer(const Pdu& request) {
  const auto function = request.function();
  if (function == Function::read_holding) {
    return read(request, {Table::holding, request.word(1), request.word(3)});
  }
  if (function == Function::write_register ||
      (function == Function::write_registers && max_write_ > 1)) {
    return write(request);
  }
  return exception_reply(request, ExceptionCode::illegal_function);
}

bool ItemInstrument::force(Table table, unsigned address, std::uint16_t value) {
  if (holds_bits(table) || !values_.contains(address)) return false;
  set(home(address), value);
  return true;
}

bool ItemInstrument::takes_many(unsigned /*item*/) const {
  return max_read_ > 1;
}

Pdu ItemInstrument::read(const Pdu& request, const RegisterRange& range) const {
  if (range.count > max_read_) return exception_reply(request, ExceptionCode::illegal_value);
  Values values;
  for (auto item = range.first; item < range.end(); ++item) {
    const auto* rules = row(item);
    if (rules == nullptr || rules->kind == ItemRow::command ||
        (range.count > 1 && !takes_many(item))) {
      return exception_reply(request, ExceptionCode::illegal_address);
    }
    values.push_back(static_cast<std::uint16_t>(get(home(item))));
  }
  return read_reply(range.table, values);
}

void ItemInstrument::set_bit(unsigned item, unsigned bit, bool on) {
  set(item, on ? get(item) | 1 << bit : get(item) & ~(1 << bit));
}

void ItemInstrument::restore(unsigned item) {
  set(item, row(item)->initial);
}

void ItemInstrument::restore_settings() {
  for (const auto& [item, value] : values_) {
    if (row(item)->kind == ItemRow::setting) restore(item);
  }
}

const ItemRow* ItemInstrument::row(unsigned item) const {
  for (const auto& each : rows_) {
    if (each.first <= item && item <= each.last) return &each;
  }
  return nullptr;
}

ItemInstrument::Refusal ItemInstrument::check_write(unsigned item, int value, bool many) const {
  const auto* rules = row(item);
  if (rules == nullptr || rules->kind == ItemRow::reading || (many && !takes_many(item))) {
    return ExceptionCode::illegal_address;
  }
  if (rules->kind == ItemRow::reserved) return std::nullopt;
  if (value < rules->least || value > rules->most) return ExceptionCode::illegal_value;
  return refusal(home(item), value);
}

// The manuals do not say what a partly refused write leaves behind. Here it leaves nothing.
Pdu ItemInstrument::write(const Pdu& request) {
  const unsigned first = request.word(1);
  const auto values = values_written(request);
  if (values.size() > max_write_) return exception_reply(request, ExceptionCode::illegal_value);
  const bool many = request.function() == Function::write_registers;
  for (unsigned i = 0; i < values.size(); ++i) {
    if (const auto code = check_write(first + i, static_cast<std::int16_t>(values[i]), many)) {
      return exception_reply(request, *code);
    }
  }
  for (unsigned i = 0; i < values.size(); ++i) {
    const auto item = home(first + i);
    const auto kind = row(item)->kind;
    const auto value = static_cast<std::int16_t>(values[i]);
    if (kind == ItemRow::reserved || (kind == ItemRow::setting && value == get(item))) continue;
    set(item, value);
    changed(item);
  }
  return write_confirmation(request);
}

}  // namespace gate485::sim
