#pragma once

#include "settings/load.hpp"

namespace gate485::cli {

// As load_settings_file, but a certificate or key that cannot be used is an error too.
Loaded load_with_certificates(const std::string& path);

}  // namespace gate485::cli
