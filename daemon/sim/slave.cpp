#include "sim/slave.hpp"

#include <stdexcept>

#include "sim/models.hpp"

namespace gate485::sim {
namespace {

std::unique_ptr<Instrument> make_instrument(const SlaveSpec& spec) {
  switch (spec.model) {
    case Model::qtc1: return make_qtc1();
    case Model::qdm1: return make_qdm1();
    case Model::bcx2: return make_bcx2();
    case Model::bcx2_jc: return make_bcx2_jc();
    case Model::wil_101_tu: return make_wil_101_tu();
    case Model::md65: return std::make_unique<Meter>(Meter::Kind::md65);
    case Model::counter: return std::make_unique<Meter>(Meter::Kind::counter);
    case Model::generic: break;
  }
  return make_generic(spec.address);
}

}  // namespace

Slave::Slave(const SlaveSpec& spec)
    : spec_(spec),
      instrument_(make_instrument(spec)),
      meter_(dynamic_cast<Meter*>(instrument_.get())) {
  if (spec.protocol == Protocol::henix && meter_ == nullptr) {
    throw std::invalid_argument("only a HENIX meter speaks the HENIX procedure");
  }
}

void Slave::move_to(Time now) {
  if (moved_to_ && now <= *moved_to_) return;
  instrument_->advance(now - moved_to_.value_or(now));
  moved_to_ = now;
}

bool Slave::is_rushed(ByteView heard, Duration since_last_reply) const {
  return on_ && meter_ != nullptr && spec_.protocol == Protocol::rtu && since_last_reply < 30ms &&
         is_rtu_frame(heard) && (heard[0] == number(spec_.address) || heard[0] == 0);
}

std::optional<Response> Slave::hear(ByteView heard) {
  // A write that changes the delay is still answered after the old one.
  const auto delay = spec_.delay + instrument_->added_delay();
  auto response = on_ ? serve(heard) : std::nullopt;
  // Only in RTU does a slave need silence to know that the request is over.
  if (response) response->work += delay + (spec_.protocol == Protocol::rtu ? silence() : 0ms);
  return response;
}

Duration Slave::silence() const {
  switch (spec_.protocol) {
    case Protocol::rtu: return rtu_silence(spec_.line);
    case Protocol::shinko: return Duration(1s) * spec_.line.bits_per_character() / spec_.line.baud;
    case Protocol::henix: return 1ms;
    default: return {};
  }
}

std::optional<Response> Slave::serve(ByteView heard) {
  switch (spec_.protocol) {
    case Protocol::rtu: return serve_rtu(heard, spec_.address, *instrument_);
    case Protocol::ascii: return serve_ascii(heard, spec_.address, *instrument_);
    case Protocol::shinko: return serve_shinko(heard, spec_.address, *instrument_);
    case Protocol::henix: return serve_henix(heard, spec_.address, *meter_, spec_.bcc);
    default: return std::nullopt;
  }
}

}  // namespace gate485::sim
