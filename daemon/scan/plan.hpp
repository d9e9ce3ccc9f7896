#pragma once

#include <algorithm>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "base/time.hpp"
#include "protocol/pdu.hpp"
#include "protocol/protocol.hpp"

// What a scan tries, and in which order.
namespace gate485::scan {

struct Setting {
  Protocol protocol = Protocol::rtu;
  LineSettings line;

  bool operator==(const Setting&) const = default;
};

// Where a device may be.
struct Place {
  Setting setting;
  SlaveAddress address{};

  bool shares_address_with(const Place& other) const {
    return setting.protocol == other.setting.protocol && address == other.address;
  }
  // Whatever the format: many devices and ports let several pass.
  bool same_device_as(const Place& other) const {
    return shares_address_with(other) && setting.line.baud == other.setting.line.baud;
  }
  bool operator==(const Place&) const = default;
};

std::string to_string(const Place& place);  // "rtu 9600 8E1 address 1"

// What the user asked for. An empty list stands for all the usual values.
struct Choices {
  std::vector<Protocol> protocols;
  std::vector<unsigned> bauds;
  std::vector<CharacterFormat> formats;
  std::vector<unsigned> addresses;  // ascending
  Duration timeout = 200ms;
  bool fixed_line = false;  // a device server, whose baud rate and format are not ours to switch
};

struct Plan {
  std::vector<Setting> settings;  // the likeliest first
  std::vector<unsigned> addresses;
  Duration timeout{};
  // A rate that is not scanned. A device that answers there too answers at any.
  std::optional<unsigned> spare_baud;
};

Plan make_plan(const Choices& choices);

// The one read that each place is sent.
Pdu probe(Protocol protocol);

// For this long after a timeout a reply is still recognised, and its address is left alone.
// Shinko's instruments can be set to wait a second before they reply.
constexpr Duration late_window(Duration timeout) {
  return std::max<Duration>(1s, timeout);
}

// The tries that are still to come.
class Sweep {
 public:
  explicit Sweep(const Plan& plan);

  std::optional<Place> take();
  // Brings the rest of this setting forward, and leaves out this device's other formats.
  void found(const Place& place);
  // Leaves out this protocol's address in every setting.
  void skip_address(const Place& place);

  std::size_t left() const { return tries_.size(); }
  // Every address has been tried in each setting that has a find.
  bool is_past_finds() const { return past_finds_; }
  // Both as planned: for tries that are not answered.
  Duration time_left() const { return time_left_; }
  Duration time_taken() const { return time_taken_; }

 private:
  struct Try {
    Place place;
    unsigned stage = 0;
    Duration cost{};
    Duration wait{};  // for the late window of this address's last try
  };

  void arrange();

  std::deque<Try> tries_;
  bool past_finds_ = false;
  Duration late_window_;
  Duration time_left_{};
  Duration time_taken_{};
};

}  // namespace gate485::scan
