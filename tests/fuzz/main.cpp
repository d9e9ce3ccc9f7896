#include <map>

#include "fuzz/fuzz.hpp"

namespace gate485::fuzz {
namespace {

using Run = void (*)(ByteView);

std::map<std::string_view, Run>& targets() {
  static std::map<std::string_view, Run> all;
  return all;
}

Run chosen = nullptr;

}  // namespace

FuzzTarget::FuzzTarget(std::string_view name, Run run) {
  targets().emplace(name, run);
}

// libFuzzer leaves alone the flags that begin with two dashes.
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  constexpr std::string_view flag = "--target=";
  for (const std::string_view argument : std::span(*argv, *argc)) {
    if (!argument.starts_with(flag)) continue;
    const auto found = targets().find(argument.substr(flag.size()));
    if (found != targets().end()) chosen = found->second;
  }
  if (chosen != nullptr) return 0;
  for (const auto& [name, run] : targets()) std::puts(std::string(name).c_str());
  std::exit(*argc == 1 ? 0 : 2);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen(ByteView(data, size));
  return 0;
}

}  // namespace gate485::fuzz
