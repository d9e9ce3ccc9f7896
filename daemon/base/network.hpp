#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace gate485 {

// IPv4 is held in its mapped IPv6 form, so both spellings of one host compare equal.
struct IpAddress {
  std::array<std::uint8_t, 16> bytes{};

  static std::optional<IpAddress> parse(std::string_view text);
  bool is_v4() const;
  bool is_loopback() const;
  bool is_any() const;
  auto operator<=>(const IpAddress&) const = default;
};

struct Network {
  IpAddress address;
  unsigned prefix = 128;  // of the mapped form: an IPv4 /24 is 120

  // "192.0.2.0/24", "2001:db8::/32" or a single address.
  static std::optional<Network> parse(std::string_view text);
  bool contains(const IpAddress& host) const;
  bool operator==(const Network&) const = default;
};

struct Endpoint {
  IpAddress address;
  std::uint16_t port = 0;

  auto operator<=>(const Endpoint&) const = default;
};

// A server to connect to, by name or by address.
struct HostPort {
  std::string host;
  std::uint16_t port = 0;

  bool operator==(const HostPort&) const = default;
};

std::string to_string(const IpAddress& address);
std::string to_string(const Network& network);
std::string to_string(const Endpoint& endpoint);

}  // namespace gate485
