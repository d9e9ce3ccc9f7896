#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <iostream>

#include "base/log.hpp"
#include "cli/command.hpp"

namespace gate485::cli {
namespace {

void declare(CLI::App& app, const Option& option) {
  if (option.kind == Option::toggle) {
    app.add_flag(option.name)->description(option.help);
    return;
  }
  auto* added = app.add_option(option.name)->description(option.help);
  added->type_name(option.placeholder)->required(option.kind == Option::required);
  if (option.kind == Option::list) added->expected(0, -1)->allow_extra_args();
}

Arguments collect(const CLI::App& app, const Command& command) {
  Arguments arguments;
  for (const auto& option : command.options) {
    const auto* parsed = app.get_option(option.name);
    if (!parsed->empty()) arguments.given[option.name] = parsed->results();
  }
  return arguments;
}

}  // namespace

ExitStatus fail(ExitStatus status, const std::string& message) {
  std::cerr << "gate485: " << log::printable(message) << '\n';
  return status;
}

ExitStatus run_command_line(const std::vector<Command>& commands, int argc, char** argv) {
  CLI::App app("A MODBUS TCP gateway for RS-485 buses.", "gate485");
  app.set_version_flag("--version", "gate485 " GATE485_VERSION);
  app.require_subcommand(0, 1);
  app.footer("Try `gate485 demo`, or `gate485 COMMAND --help`.");
  for (const auto& command : commands) {
    auto* sub = app.add_subcommand(command.name, command.summary)->footer("");
    for (const auto& option : command.options) declare(*sub, option);
  }

  try {
    app.parse(argc, argv);
    for (const auto& command : commands) {
      const auto* sub = app.get_subcommand(command.name);
      if (sub->parsed()) return command.run(collect(*sub, command));
    }
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? ExitStatus::done : ExitStatus::bad_usage;
  } catch (const std::exception& error) {
    return fail(ExitStatus::failed, error.what());
  }
  std::cerr << app.help();
  return ExitStatus::bad_usage;
}

}  // namespace gate485::cli
