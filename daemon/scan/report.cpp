#include "scan/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace gate485::scan {
namespace {

constexpr Duration longest_quiet = 60s;
constexpr std::string_view clear_line = "\r\x1B[K";

}  // namespace

std::string to_string(const Finding& finding) {
  const auto& identity = finding.identity;
  auto text = to_string(finding.place);
  if (!finding.bcc) text += ", BCC off";
  if (!identity.vendor.empty() || !identity.product.empty()) text += ":";
  for (const auto& name : {identity.vendor, identity.product}) {
    if (!name.empty()) text += " " + name;
  }
  return text;
}

std::string roughly(Duration duration) {
  const auto total = std::max(std::chrono::round<std::chrono::seconds>(duration), 1s).count();
  if (total < 100) return fmt::format("{} s", total);
  const auto minutes = (total + 30) / 60;
  if (minutes < 60) return fmt::format("{} min", minutes);
  return fmt::format("{} h {} min", minutes / 60, minutes % 60);
}

std::string advice(const Clues& clues, bool found_any) {
  std::string text;
  for (const auto& place : clues.garbled) {
    text += fmt::format("Garbage came while trying {}.\n", to_string(place));
  }
  if (!clues.garbled.empty()) {
    text += "Two devices may share an address, or one may need a longer --timeout.\n";
  }
  for (const auto& place : clues.unconfirmed) {
    text += fmt::format("A reply at {} did not come again: try a longer --timeout.\n",
                        to_string(place));
  }
  if (clues.unexpected_frames > 0) {
    text +=
        "Frames came that fit no request: stop any other master on the line, or try a longer "
        "--timeout.\n";
  }
  if (found_any) return text;

  if (clues.garbage_bytes > 0) {
    const bool only = clues.unexpected_frames == 0 && clues.unconfirmed.empty();
    text += fmt::format(
        "{} came back ({} bytes). That points to swapped A and B wires, a wrong baud rate or "
        "format, a line without bias resistors, or another master.\n",
        only ? "Only garbage" : "Garbage also", clues.garbage_bytes);
  }
  return text +
         "Check that:\n"
         "  - the devices have power, and communication is switched on in their settings\n"
         "  - A and B are not swapped (makers disagree on the names), and ground is connected\n"
         "  - this is the right port, and its adapter switches direction by itself\n"
         "  - --baud, --format, --protocol and --addresses cover the devices' settings\n"
         "  - --timeout is longer than the devices' reply delay\n";
}

std::string ProgressText::update(const Progress& progress, Time now) {
  std::string text;
  // Most lines have one setting, and nobody should sit through the rest without knowing that.
  if (progress.past_finds && progress.found > hinted_finds_ && progress.time_left > 1min) {
    hinted_finds_ = progress.found;
    text = erase() + "Only other settings are left to try. Ctrl-C if you expect no more devices.\n";
  }
  return text + status(progress, now);
}

std::string ProgressText::status(const Progress& progress, Time now) {
  const auto percent = progress.percent();
  auto line = fmt::format("{}%, about {} left, {} found; trying {}", percent,
                          roughly(progress.time_left), progress.found, to_string(progress.place));
  if (columns_ > 0) {
    // A line that wraps cannot be redrawn.
    line.resize(std::min(line.size(), columns_ - 1));
    return std::exchange(shown_, line) == line ? "" : std::string(clear_line) + line;
  }
  if (percent / 10 == last_tenth_ && now - last_line_ < longest_quiet) return {};
  last_tenth_ = percent / 10;
  last_line_ = now;
  return line + '\n';
}

std::string ProgressText::erase() {
  return std::string(std::exchange(shown_, {}).empty() ? "" : clear_line);
}

}  // namespace gate485::scan
