#include "app/audit_log.hpp"

#include "base/log.hpp"

namespace gate485 {
namespace {

std::string outcome(const WriteEvent& write) {
  const auto exception = write.reply ? write.reply->exception() : std::nullopt;
  if (!exception) return write.reply && write.device != nullptr ? "done" : "sent";
  if (!write.sent) return "not sent, " + to_string(*exception);
  const bool unconfirmed =
      exception == ExceptionCode::no_reply || exception == ExceptionCode::path_unavailable;
  return (unconfirmed ? "sent but not confirmed, " : "refused, ") + to_string(*exception);
}

std::string subject(const WriteEvent& write) {
  const auto unit = number(write.unit);
  const auto target = write.device != nullptr
                          ? fmt::format("{} (unit {})", write.device->name, unit)
                      : unit == 0 ? "all (unit 0)"
                                  : fmt::format("unit {}", unit);
  return fmt::format("{} to {}: {}", write.client, target, describe_request(write.request));
}

}  // namespace

// A line's speed bounds the writes sent on it, so none is left out. On a sif bus nothing does.
bool AuditLog::bounded(const WriteEvent& write) {
  const bool sif = write.device != nullptr && write.device->protocol == Protocol::sif;
  return !sif || sif_writes_.allow(Clock::now());
}

void AuditLog::on_write(const WriteEvent& write) {
  if (!log::enabled(write.forbidden ? log::Level::warn : log::Level::info)) return;
  if (write.forbidden) {
    log::warn("{}: refused, access is read-only", subject(write));
  } else if (write.sent && bounded(write)) {
    log::always(log::Level::info, fmt::format("{}: {}", subject(write), outcome(write)));
  } else {
    log::info("{}: {}", subject(write), outcome(write));
  }
}

void AuditLog::on_no_route(const std::string& client, UnitId unit) {
  log::warn(
      "{} asked for unit {}, which leads to no device{}", client, number(unit),
      unit == UnitId{0} || unit == UnitId{255} ? "; set the client's unit id to the device's" : "");
}

}  // namespace gate485
