#include "serial/sif/block.hpp"

#include <algorithm>

namespace gate485::sif {
namespace {

constexpr std::uint16_t link_error = 1U << 1;
constexpr std::uint16_t take = 1U << 0;
constexpr std::uint16_t publish = 1U << 1;
constexpr std::uint16_t all_items = 0;
constexpr std::uint16_t last_item = 112;
// A request that the module never finishes must not lock its block for ever.
constexpr Duration least_patience = 30s;

// The counter falls when it wraps, too, but then by a short step.
bool restarted(std::uint16_t before, std::uint16_t after) {
  constexpr unsigned longest_step = 16;
  return after<before&& static_cast<std::uint16_t>(after - before)> longest_step;
}

}  // namespace

Block::Block(const RegisterRange& range, Duration stale_after)
    : range_(range), stale_after_(stale_after), data_(stale_after) {
  start_over();
}

void Block::set_stale_after(Duration stale_after) {
  stale_after_ = stale_after;
  data_.set_stale_after(stale_after);
}

void Block::start_over() {
  data_.clear();
  starting_ = true;
  system_[item] = all_items;
  system_[command] = publish;
  bits_read_ = 0;
  asked_ = long_ago;
}

bool Block::link_down() const {
  return (system_[errors] & link_error) != 0;
}

// Otherwise the master writes what it last had of the module, or zeros.
bool Block::sound() const {
  return system_[collected] != 0 && !link_down();
}

ModuleState Block::state() const {
  if (contact_ == Contact::silent) return ModuleState::silent;
  if (link_down()) return ModuleState::link_down;
  return starting_ ? ModuleState::starting : ModuleState::ready;
}

void Block::expect_module(Time now) {
  if (contact_ == Contact::unheard && !last_write_) last_write_ = now;
}

std::optional<Time> Block::give_up_at() const {
  if (starting_ || system_[command] == 0) return std::nullopt;
  return asked_ + std::max(least_patience, 4 * stale_after_);
}

std::optional<Time> Block::next_expiry() const {
  Alarm alarm;
  if (last_write_) alarm.at(*last_write_ + stale_after_);
  alarm.at(give_up_at());
  return alarm.time();
}

void Block::expire(Time now) {
  if (last_write_ && now >= *last_write_ + stale_after_) {
    *this = Block(range_, stale_after_);
    contact_ = Contact::silent;
  }
  if (const auto time = give_up_at(); time && now >= *time) start_over();
}

std::optional<Values> Block::view(const RegisterRange& range, Time now) const {
  Values values;
  for (auto address = range.first; address < range.end(); ++address) {
    const auto offset = address - range_.first;
    const auto value = offset < first_data ? system_[offset] : data_.value(address, now);
    if (!value) return std::nullopt;
    values.push_back(*value);
  }
  return values;
}

std::optional<Values> Block::module_view(const RegisterRange& range, Time now) const {
  if (starting_ && range.end() > range_.first + first_data) return std::nullopt;
  return view(range, now);
}

void Block::module_read(const RegisterRange& range) {
  if (range.contains({Table::holding, range_.first + command, 1})) {
    bits_read_ = system_[command];
  }
}

bool Block::module_refused() {
  if (starting_) return true;
  if ((system_[command] & take) == 0) return false;
  // It wants a setting whose publication was lost.
  start_over();
  return true;
}

void Block::module_wrote(unsigned first, ValueView words, Time now) {
  last_write_ = now;
  const auto offset = first - range_.first;
  if (offset < item) {
    take_status(offset, words.first(std::min<std::size_t>(words.size(), item - offset)));
  }
  if (!sound()) return;
  for (unsigned i = 0; i < words.size(); ++i) {
    if (offset + i >= first_data) take_data(first + i, words[i], now);
  }
  if (offset <= command && command - offset < words.size()) {
    take_command(words[command - offset]);
  }
}

void Block::take_status(unsigned offset, ValueView words) {
  const auto beat = system_[heartbeat];
  std::ranges::copy(words, system_.begin() + offset);
  contact_ = Contact::heard;
  if (!sound() || restarted(beat, system_[heartbeat])) start_over();
}

void Block::take_data(unsigned address, std::uint16_t value, Time now) {
  if ((system_[command] & publish) != 0) {
    data_.put_published(address, value, now);
  } else {
    data_.put_reading(address, value, now);
  }
}

// The module may be finishing an older request, or repeating a frame whose answer it missed.
void Block::take_command(std::uint16_t value) {
  const unsigned finished = bits_read_ & ~unsigned{value};
  bits_read_ &= ~finished;
  system_[command] &= static_cast<std::uint16_t>(~finished);
  if ((finished & publish) == 0) return;
  // A frame of the publication may have been lost. What it left behind would pass for new.
  data_.drop_unconfirmed(system_[item] == all_items ? asked_ : long_ago);
  starting_ = false;
}

std::optional<Values> Block::client_view(const RegisterRange& range, Time now) const {
  if (contact_ != Contact::heard || link_down()) return std::nullopt;
  return view(range, now);
}

std::optional<ExceptionCode> Block::client_refusal(unsigned first, ValueView words) const {
  if (contact_ == Contact::silent || link_down()) return ExceptionCode::no_reply;
  // A transfer spans frames: a write amid them would be half taken, or overwritten.
  if (system_[command] != 0) return ExceptionCode::busy;
  for (unsigned i = 0; i < words.size(); ++i) {
    const auto offset = first + i - range_.first;
    if (offset < item || data_.holds_reading(first + i)) {
      return ExceptionCode::illegal_address;
    }
    if ((offset == item && words[i] > last_item) ||
        (offset == command && words[i] > (take | publish))) {
      return ExceptionCode::illegal_value;
    }
  }
  return std::nullopt;
}

void Block::client_wrote(unsigned first, ValueView words, Time now) {
  for (unsigned i = 0; i < words.size(); ++i) {
    if (const auto offset = first + i - range_.first; offset < first_data) {
      system_[offset] = words[i];
    } else {
      data_.put_edit(first + i, words[i], now);
    }
  }
  asked_ = now;
}

}  // namespace gate485::sif
