#pragma once

#include "base/rate_limit.hpp"
#include "bridge/observer.hpp"

namespace gate485 {

// Logs who wrote what, and what was refused.
class AuditLog final : public BridgeObserver {
 public:
  void on_write(const WriteEvent& write) override;
  void on_no_route(const std::string& client, UnitId unit) override;

 private:
  bool bounded(const WriteEvent& write);

  RateLimit sif_writes_{500, 5ms};  // what a fast line would carry
};

}  // namespace gate485
