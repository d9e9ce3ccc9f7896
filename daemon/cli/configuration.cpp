#include "cli/configuration.hpp"

#include <stdexcept>

#include "base/log.hpp"
#include "tcp/listener.hpp"

namespace gate485::cli {

Loaded load_with_certificates(const std::string& path) {
  auto loaded = load_settings_file(path);
  if (!loaded.settings) return loaded;
  for (const auto& listener : loaded.settings->listeners) {
    try {
      PreparedListener::prepare(listener, loaded.settings->listeners);
    } catch (const std::runtime_error& error) {
      loaded.errors.push_back(log::printable(fmt::format("{}: {}", path, error.what())));
    }
  }
  if (!loaded.errors.empty()) loaded.settings.reset();
  return loaded;
}

}  // namespace gate485::cli
