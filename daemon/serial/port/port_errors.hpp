#pragma once

#include <string>

namespace gate485 {

// Why a device file would not open, and what to do about it.
std::string explain_open_error(const std::string& path, int error);

std::string error_text(int error);

}  // namespace gate485
