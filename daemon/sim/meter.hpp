#pragma once

#include <array>
#include <string>

#include "sim/instrument.hpp"

namespace gate485::sim {

// A HENIX panel meter. It starts out showing 3656. AL1 and AL2 are upper limits and AL3 and AL4
// lower ones. `force` takes the registers of its MODBUS map, and the lamp as discrete input 5.
class Meter final : public Instrument {
 public:
  // Only the family's counters have a set value (slot 7) and can be reset.
  enum class Kind { md65, counter };

  explicit Meter(Kind kind);

  // The HENIX procedure: from an identifier and any value, to a code and any value.
  std::string converse(std::string_view request, bool bcc_is_right);

  std::optional<Pdu> answer(const Pdu& request) override;
  void advance(Duration elapsed) override;
  bool force(Table table, unsigned address, std::uint16_t value) override;
  void use_keys(bool in_use) override { keys_in_use_ = in_use; }

 private:
  bool has_slot(unsigned slot) const;
  bool is_in_range(long value) const;
  std::array<bool, 5> outputs() const;  // GO, then AL1-AL4
  std::string query(unsigned identifier) const;
  std::string store(unsigned slot, std::string_view value);
  std::string reset();
  Pdu read_flags(const Pdu& request) const;
  Pdu use_slot(const Pdu& request);

  Kind kind_;
  std::array<std::string, 11> slots_;  // seven characters each
  bool lamp_ = false;
  bool writes_allowed_ = false;
  bool keys_in_use_ = false;
  Duration age_{};
};

}  // namespace gate485::sim
