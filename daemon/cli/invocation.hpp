#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "cli/destination.hpp"

// The part of the command line that `read`, `write` and `status` share.
namespace gate485::cli {

struct Invocation {
  Destination destination;
  Duration timeout{};
  Table table = Table::holding;
  std::optional<std::string> address;  // --address
  std::vector<std::string> words;      // those after the device
};

// --config, or the default file if there is one.
std::optional<std::string> config_path(const Arguments& arguments);
Option config_option(const std::string& use);

// `words` is the help for the positional arguments.
std::vector<Option> invocation_options(const std::string& words);
// Loads the configuration, and prints its errors if it has any.
Parsed<Invocation> parse_invocation(const Arguments& arguments, Intent intent);

}  // namespace gate485::cli
