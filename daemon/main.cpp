#include <csignal>

#include "cli/commands.hpp"

int main(int argc, char** argv) {
  using namespace gate485::cli;
  // A peer or a log reader that went away is an error to handle, not a reason to die.
  std::signal(SIGPIPE, SIG_IGN);
  const std::vector<Command> commands{
      run_command(),   check_command(),  demo_command(), read_command(),
      write_command(), status_command(), scan_command(),
  };
  return static_cast<int>(run_command_line(commands, argc, argv));
}
