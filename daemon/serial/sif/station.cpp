#include "serial/sif/station.hpp"

#include <algorithm>
#include <utility>

namespace gate485::sif {
namespace {

constexpr std::size_t most_strays_reported = 16;

RegisterRange block_range(const std::vector<unsigned>& starts, std::size_t index) {
  const auto next = index + 1 < starts.size() ? starts[index + 1] : RegisterRange::table_size;
  return {Table::holding, starts[index], std::min(next - starts[index], Block::most_registers)};
}

}  // namespace

Station::Station(const Device& device, DeviceStats& stats, LineObserver& observer)
    : stats_(stats), observer_(observer), unlisted_(device.stale_after) {
  configure(device);
}

void Station::configure(const Device& device) {
  device_ = device;
  unlisted_ = RegisterStore(device.stale_after);
  strays_.clear();
  auto old = std::exchange(blocks_, {});
  stats_.modules.clear();
  for (std::size_t i = 0; i < device.blocks.size(); ++i) {
    const auto range = block_range(device.blocks, i);
    const auto kept = std::ranges::find(old, range, &Block::range);
    blocks_.push_back(kept != old.end() ? *kept : Block(range, device.stale_after));
    blocks_.back().set_stale_after(device.stale_after);
    stats_.modules[range.first] = blocks_.back().state();
  }
}

// Another rack may be behind the port when it returns.
void Station::port_lost(Time now) {
  blocks_.clear();
  configure(Device(device_));
  quiet_since_.reset();
  if (stats_.state == DeviceState::online) set_state(DeviceState::unknown, now);
}

void Station::expire(Time now) {
  if (!quiet_since_) quiet_since_ = now;
  if (now >= *quiet_since_ + device_.stale_after) set_state(DeviceState::offline, now);
  for (auto& block : blocks_) block.expire(now);
  report_modules();
}

std::optional<Time> Station::next_expiry() const {
  Alarm alarm;
  if (quiet_since_ && stats_.state != DeviceState::offline) {
    alarm.at(*quiet_since_ + device_.stale_after);
  }
  for (const auto& block : blocks_) alarm.at(block.next_expiry());
  return alarm.time();
}

std::vector<Station::Part> Station::split(RegisterRange range) {
  std::vector<Part> parts;
  const auto cut = [&](Block* block, unsigned end) {
    if (end <= range.first || range.count == 0) return;
    const auto count = std::min(range.count, end - range.first);
    parts.push_back({block, {range.table, range.first, count}});
    range = {range.table, range.first + count, range.count - count};
  };
  for (auto& block : blocks_) {
    cut(nullptr, block.range().first);
    cut(&block, block.range().end());
  }
  cut(nullptr, range.end());
  return parts;
}

std::optional<Values> Station::master_view(const Part& part, Time now) const {
  if (part.block != nullptr) return part.block->module_view(part.range, now);
  Values values;
  for (auto address = part.range.first; address < part.range.end(); ++address) {
    const auto value = unlisted_.value(address, now);
    if (!value) return std::nullopt;
    values.push_back(*value);
  }
  return values;
}

std::optional<Values> Station::master_read(const RegisterRange& range, Time now) {
  const auto parts = split(range);
  Values all;
  for (const auto& part : parts) {
    const auto values = master_view(part, now);
    if (!values) {
      if (part.block == nullptr || !part.block->module_refused()) report_stray(range.first);
      report_modules();
      return std::nullopt;
    }
    all.insert(all.end(), values->begin(), values->end());
  }
  for (const auto& part : parts) {
    if (part.block != nullptr) part.block->module_read(part.range);
  }
  return all;
}

void Station::master_write(unsigned first, ValueView words, Time now) {
  quiet_since_ = now;
  set_state(DeviceState::online, now);
  for (const auto& part : split({Table::holding, first, static_cast<unsigned>(words.size())})) {
    if (part.block != nullptr) {
      part.block->module_wrote(part.range.first, part.of(words, first), now);
      continue;
    }
    for (auto address = part.range.first; address < part.range.end(); ++address) {
      unlisted_.put_reading(address, words[address - first], now);
    }
  }
  for (auto& block : blocks_) block.expect_module(now);
  report_modules();
}

Station::Outcome Station::serve(const Pdu& request, Time now) {
  const auto function = request.function();
  const bool write = function == Function::write_register || function == Function::write_registers;
  if (!write && function != Function::read_holding) return ExceptionCode::illegal_function;
  if (stats_.state != DeviceState::online) return ExceptionCode::no_reply;
  const auto range = write ? *written_range(request) : *read_range(request);
  const auto parts = split(range);
  if (std::ranges::count(parts, nullptr, &Part::block) > 0) return ExceptionCode::illegal_address;
  return write ? client_write(parts, request, now) : client_read(parts, now);
}

Station::Outcome Station::client_read(const std::vector<Part>& parts, Time now) {
  Values all;
  for (const auto& part : parts) {
    const auto values = part.block->client_view(part.range, now);
    if (!values) return ExceptionCode::no_reply;
    all.insert(all.end(), values->begin(), values->end());
  }
  return read_reply(Table::holding, all);
}

Station::Outcome Station::client_write(const std::vector<Part>& parts, const Pdu& request,
                                       Time now) {
  const auto words = values_written(request);
  const auto first = parts.front().range.first;
  for (const auto& part : parts) {
    const auto refusal = part.block->client_refusal(part.range.first, part.of(words, first));
    if (refusal) return *refusal;
  }
  for (const auto& part : parts) {
    part.block->client_wrote(part.range.first, part.of(words, first), now);
  }
  return write_confirmation(request);
}

void Station::set_state(DeviceState state, Time now) {
  if (state == stats_.state) return;
  stats_.state_since = now;
  observer_.on_device_state(device_, std::exchange(stats_.state, state), state);
}

void Station::report_modules() {
  for (const auto& block : blocks_) {
    auto& reported = stats_.modules[block.range().first];
    if (std::exchange(reported, block.state()) == block.state()) continue;
    observer_.on_module_state(device_, block.range().first, reported);
  }
}

void Station::report_stray(unsigned address) {
  if (strays_.size() < most_strays_reported && strays_.insert(address).second) {
    observer_.on_stray_read(device_, address);
  }
}

}  // namespace gate485::sif
