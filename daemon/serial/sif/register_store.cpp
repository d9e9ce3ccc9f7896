#include "serial/sif/register_store.hpp"

namespace gate485::sif {

std::optional<std::uint16_t> RegisterStore::value(unsigned address, Time now) const {
  const auto found = cells_.find(address);
  if (found == cells_.end()) return std::nullopt;
  const auto& cell = found->second;
  if (cell.kind == Kind::reading && now - cell.written >= stale_after_) return std::nullopt;
  return cell.value;
}

bool RegisterStore::holds_reading(unsigned address) const {
  const auto found = cells_.find(address);
  return found != cells_.end() && found->second.kind == Kind::reading;
}

void RegisterStore::put_reading(unsigned address, std::uint16_t value, Time now) {
  cells_[address] = {value, Kind::reading, now};
}

void RegisterStore::put_published(unsigned address, std::uint16_t value, Time now) {
  const bool reading = holds_reading(address) && this->value(address, now);
  cells_[address] = {value, reading ? Kind::reading : Kind::setting, now};
}

void RegisterStore::put_edit(unsigned address, std::uint16_t value, Time now) {
  cells_[address] = {value, Kind::edit, now};
}

void RegisterStore::drop_unconfirmed(Time time) {
  std::erase_if(cells_, [&](const auto& entry) {
    const auto& cell = entry.second;
    return cell.kind == Kind::edit || (cell.kind == Kind::setting && cell.written <= time);
  });
}

}  // namespace gate485::sif
