#pragma once

#include "base/descriptor.hpp"
#include "base/network.hpp"
#include "base/time.hpp"
#include "protocol/pdu.hpp"

namespace gate485::cli {

// A blocking MODBUS TCP client for the commands. Failures throw std::runtime_error, worded for
// the user, and end the connection.
class ModbusClient {
 public:
  static constexpr Duration default_timeout = 30s;

  // `timeout` bounds the wait for the connection and for each reply.
  explicit ModbusClient(const HostPort& gateway, Duration timeout = default_timeout);

  // Sends the request once. The reply fits it, or is an exception.
  Pdu ask(UnitId unit, const Pdu& request);

 private:
  void receive_more(Bytes& heard, Time deadline);
  [[noreturn]] void give_up(const std::string& problem);

  std::string gateway_;
  Duration timeout_;
  Descriptor socket_;
  std::uint16_t transaction_ = 0;
};

}  // namespace gate485::cli
