#pragma once

#include <optional>
#include <string>

#include "base/time.hpp"

// systemd's notify protocol. All of it does nothing when systemd did not start the process.
namespace gate485::service_manager {

void ready(const std::string& status);
void reloading();
void stopping();

// How often to call alive().
std::optional<Duration> report_interval();
void alive(const std::string& status);

}  // namespace gate485::service_manager
