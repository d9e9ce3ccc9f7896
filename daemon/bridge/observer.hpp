#pragma once

#include <optional>
#include <string>

#include "protocol/pdu.hpp"
#include "settings/settings.hpp"

namespace gate485 {

// A client's write, or unknown function, has ended. Valid during the call only.
struct WriteEvent {
  const std::string& client;
  UnitId unit;
  const Device* device;  // null for a broadcast, and where there is no route
  const Pdu& request;
  const std::optional<Pdu>& reply;
  bool sent;       // some of it went on the wire
  bool forbidden;  // by an access rule
};

// How the bridge tells logs and the monitor what clients do.
class BridgeObserver {
 public:
  virtual ~BridgeObserver() = default;
  virtual void on_write(const WriteEvent& /*write*/) {}
  virtual void on_no_route(const std::string& /*client*/, UnitId /*unit*/) {}
  // A device's normal reply to one step of a Plan, or to several merged.
  virtual void on_values(const std::string& /*bus*/, const Device& /*device*/,
                         const RegisterRange& /*range*/, ValueView /*values*/, Time /*sent*/) {}
  // A client's part of a transaction that has ended.
  virtual void on_line_time(const std::string& /*bus*/, const std::string& /*client*/,
                            Duration /*time*/, Time /*now*/) {}
};

}  // namespace gate485
