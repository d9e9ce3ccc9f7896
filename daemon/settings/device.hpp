#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/time.hpp"
#include "protocol/line.hpp"
#include "protocol/protocol.hpp"
#include "protocol/registers.hpp"
#include "settings/profile.hpp"

namespace gate485 {

struct CacheRange {
  RegisterRange range;
  Duration max_age{};
  bool prefetch = false;

  bool operator==(const CacheRange&) const = default;
};

enum class RegisterMap { plain, henix };

// The real instrument on a bus. Several unit ids may reach one.
struct DeviceKey {
  Protocol protocol{};
  SlaveAddress address{};
  LineSettings line;

  auto operator<=>(const DeviceKey&) const = default;
};

// One unit id and how to serve it, with every default already applied.
struct Device {
  UnitId unit{};
  SlaveAddress address{};
  std::string name;       // "unit-7" unless one was given
  bool declared = false;  // it has its own entry under `devices`
  Protocol protocol = Protocol::rtu;
  LineSettings line;
  Duration timeout = 500ms;
  Duration late_window = 500ms;
  Duration gap = 0ms;
  unsigned retries = 2;
  bool retry_writes = false;
  bool share_reads = true;
  bool read_only = false;
  bool bcc = true;

  unsigned max_read = 125;
  unsigned max_write = 123;
  std::vector<RegisterRange> single_item;  // these go one register at a time
  RegisterMap map = RegisterMap::plain;
  std::vector<CacheRange> cache;           // in the addresses that clients use
  std::shared_ptr<const Profile> profile;  // may be null

  // On a sif bus.
  std::vector<unsigned> blocks;  // start numbers, ascending
  Duration stale_after = 5s;

  DeviceKey key() const { return {protocol, address, line.ignoring_stop_bits()}; }
};

}  // namespace gate485
