#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>

#include "settings/load.hpp"

namespace gate485::testing_settings {

inline std::string all_errors(const Loaded& loaded) {
  std::string text;
  for (const auto& error : loaded.errors) text += error + '\n';
  return text;
}

inline Settings settings_of(const Loaded& loaded) {
  if (!loaded.settings) throw std::runtime_error(all_errors(loaded));
  return *loaded.settings;
}

inline Settings load(std::string_view text) {
  return settings_of(load_settings(text, "g.yaml"));
}

// A file of one bus, with more keys in flow style.
inline std::string bus_with(const std::string& keys) {
  return "buses: [{port: /dev/a, " + keys + "}]";
}

inline Device unit_of(const Settings& settings, unsigned unit, std::size_t bus = 0) {
  for (const auto& device : settings.buses.at(bus).devices) {
    if (number(device.unit) == unit) return device;
  }
  throw std::runtime_error("the unit is not served");
}

// Exactly one error for each of `parts`, which it holds, in this order.
inline testing::AssertionResult reports(const Loaded& loaded,
                                        const std::vector<std::string>& parts) {
  const bool match = std::equal(
      loaded.errors.begin(), loaded.errors.end(), parts.begin(), parts.end(),
      [](const auto& error, const auto& part) { return error.find(part) != std::string::npos; });
  if (match && !loaded.settings) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the errors were:\n" << all_errors(loaded);
}

inline testing::AssertionResult refused(std::string_view text, const std::string& part) {
  return reports(load_settings(text, "g.yaml"), {part}) << "for: " << text.substr(0, 300);
}

class Folder {
 public:
  Folder() {
    if (::mkdtemp(path_.data()) == nullptr) throw std::runtime_error("no temporary folder");
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() { std::filesystem::remove_all(path_); }

  std::string path(const std::string& name) const { return path_ + "/" + name; }
  std::string write(const std::string& name, std::string_view text) const {
    std::ofstream(path(name)) << text;
    return path(name);
  }

 private:
  std::string path_ = testing::TempDir() + "gate485-XXXXXX";
};

}  // namespace gate485::testing_settings
