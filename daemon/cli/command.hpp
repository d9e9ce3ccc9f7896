#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

// Commands describe their flags as data, so that only one file compiles the parser's library.
namespace gate485::cli {

enum class ExitStatus { done = 0, failed = 1, bad_usage = 2 };

struct Option {
  enum Kind { value, required, toggle, list };

  std::string name;         // "--port", or a bare word for a positional argument
  std::string placeholder;  // "DEV"
  std::string help;
  Kind kind = value;
};

// What was typed, by option name.
struct Arguments {
  std::map<std::string, std::vector<std::string>> given;

  bool has(const std::string& name) const { return given.contains(name); }
  std::optional<std::string> get(const std::string& name) const {
    return has(name) ? std::optional(given.at(name).back()) : std::nullopt;
  }
  std::vector<std::string> list(const std::string& name) const {
    return has(name) ? given.at(name) : std::vector<std::string>{};
  }
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  // An exception ends the program with its message and status 1.
  ExitStatus (*run)(const Arguments&);
};

// Prints "gate485: MESSAGE" to standard error.
ExitStatus fail(ExitStatus status, const std::string& message);

ExitStatus run_command_line(const std::vector<Command>& commands, int argc, char** argv);

}  // namespace gate485::cli
