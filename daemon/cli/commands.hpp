#pragma once

#include "cli/command.hpp"

namespace gate485::cli {

Command run_command();
Command check_command();
Command demo_command();
Command read_command();
Command write_command();
Command status_command();
Command scan_command();

}  // namespace gate485::cli
