#pragma once

#include <functional>

#include "settings/load.hpp"

namespace gate485 {

struct DaemonHooks {
  // Reads the configuration again, for SIGHUP. Called on a thread of its own.
  std::function<Loaded()> reload;
  // Called on the event loop once clients can connect. It must not block.
  std::function<void()> on_ready;
};

// Runs the gateway, with its log, until SIGTERM or SIGINT. Throws if it cannot start.
void run_daemon(Settings settings, const DaemonHooks& hooks = {});

}  // namespace gate485
