#include <array>
#include <cmath>

#include "sim/item_instrument.hpp"
#include "sim/models.hpp"

namespace gate485::sim {
namespace wil_101_tu {
namespace {

using enum ItemRow::Kind;

enum Item : unsigned {
  calibrate = 0x0040,
  calibration_signal = 0x0041,
  clear_key_flag = 0x007F,
  turbidity = 0x0080,
  status = 0x0081,
};

constexpr unsigned setting_mode_bit = 10;
constexpr unsigned calibrating_bit = 11;
constexpr unsigned key_flag_bit = 15;
constexpr int usual_turbidity = 100;

constexpr auto rows = std::to_array<ItemRow>({
    {0x0004, 0x0004, setting, 0, 0, 4},
    {0x0005, 0x0005, setting, 0, 0, 5},
    {0x0008, 0x0009, setting, 0, 0, 9999},
    {0x0006, 0x000A},
    {0x000C, 0x000D},
    {0x0030, 0x0030, setting, 0, 0, 3},
    {0x0032, 0x0036},
    {0x0040, 0x0040, command, 0, 0, 1},
    {0x0041, 0x0041, command, 0, 1, 1},
    {0x0042, 0x0042, command, 0, 0, 2},
    {0x0043, 0x0045},
    {0x0048, 0x0049},
    {0x0050, 0x0052, setting, 0, 0, 5},
    {0x0053, 0x005E},
    {0x0068, 0x0068},
    {0x006A, 0x006A, setting, 0, 0, 8},
    {0x007F, 0x007F, command, 0, 1, 1},
    {0x0080, 0x0080, reading, usual_turbidity},
    {0x0081, 0x0081, reading},
    {0x0091, 0x0091, reading},
    {0x0100, 0x0109},
    {0x010F, 0x0112},
    {0x0126, 0x0126, command, 0, 0, 2},
    {0x0127, 0x0128},
    {0x0139, 0x0144},
    {0x0200, 0x0209},
});

struct AlarmItems {
  unsigned type;
  unsigned point;
};
constexpr std::array<AlarmItems, 4> alarms{
    {{0x05, 0x06}, {0x50, 0x53}, {0x51, 0x54}, {0x52, 0x55}}};

class Wil101Tu final : public ItemInstrument {
 public:
  Wil101Tu() : ItemInstrument(rows, 1, 1) {}

  void advance(Duration elapsed) override {
    age_ += elapsed;
    set(turbidity, std::lround(usual_turbidity + 20 * swing(age_, 41s)));
  }

  void use_keys(bool in_use) override {
    set_bit(status, setting_mode_bit, in_use);
    if (in_use) set_bit(status, key_flag_bit, true);
  }

 private:
  Refusal refusal(unsigned item, int /*value*/) const override {
    if ((get(status) >> setting_mode_bit & 1) != 0) return ExceptionCode::being_set_by_keys;
    const bool blocked = get(calibrate) != 0 && item != calibrate && item != calibration_signal;
    return blocked ? Refusal(ExceptionCode::not_writable_now) : std::nullopt;
  }

  void changed(unsigned item) override {
    if (item == clear_key_flag) set_bit(status, key_flag_bit, false);
    if (item == calibrate) set_bit(status, calibrating_bit, get(calibrate) != 0);
    for (const auto& alarm : alarms) {
      if (item == alarm.type) restore(alarm.point);
    }
  }

  Duration age_{};
};

}  // namespace
}  // namespace wil_101_tu

std::unique_ptr<Instrument> make_wil_101_tu() {
  return std::make_unique<wil_101_tu::Wil101Tu>();
}

}  // namespace gate485::sim
