#pragma once

#include <array>

#include "protocol/pdu.hpp"
#include "serial/sif/register_store.hpp"
#include "serial/stats.hpp"

namespace gate485::sif {

// One module's D registers, and the handshake by which it publishes and takes its settings.
// Whenever the module may have changed unseen, everything is forgotten and asked for again.
class Block {
 public:
  static constexpr unsigned most_registers = 170;

  Block(const RegisterRange& range, Duration stale_after);
  void set_stale_after(Duration stale_after);

  const RegisterRange& range() const { return range_; }
  ModuleState state() const;
  // The master is at work, so this module's turn must come.
  void expect_module(Time now);
  void expire(Time now);
  std::optional<Time> next_expiry() const;

  // Every range and address from here on lies inside the block.
  std::optional<Values> module_view(const RegisterRange& range, Time now) const;
  void module_read(const RegisterRange& range);
  // Returns false if no request, now or from before a restart, explains the read.
  bool module_refused();
  void module_wrote(unsigned first, ValueView words, Time now);

  std::optional<Values> client_view(const RegisterRange& range, Time now) const;
  std::optional<ExceptionCode> client_refusal(unsigned first, ValueView words) const;
  void client_wrote(unsigned first, ValueView words, Time now);

 private:
  // Offsets from the block's start.
  enum Offset : unsigned { collected, heartbeat, errors, item = 5, command, first_data = 10 };
  using System = std::array<std::uint16_t, first_data>;
  enum class Contact { unheard, heard, silent };

  void start_over();
  bool sound() const;
  bool link_down() const;
  std::optional<Values> view(const RegisterRange& range, Time now) const;
  void take_status(unsigned offset, ValueView words);
  void take_data(unsigned address, std::uint16_t value, Time now);
  void take_command(std::uint16_t value);
  std::optional<Time> give_up_at() const;

  RegisterRange range_;
  Duration stale_after_;
  System system_{};
  RegisterStore data_;

  Contact contact_ = Contact::unheard;
  std::optional<Time> last_write_;
  bool starting_ = true;    // the request is the gateway's own
  unsigned bits_read_ = 0;  // of the present request; only these can the module clear
  Time asked_ = long_ago;
};

}  // namespace gate485::sif
