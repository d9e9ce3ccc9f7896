#pragma once

#include <string>

#include "scan/findings.hpp"

// What a scan tells its user.
namespace gate485::scan {

std::string to_string(const Finding& finding);
// "40 s", "12 min" or "1 h 35 min".
std::string roughly(Duration duration);
// Whole lines, or nothing if a device was found and all else was quiet.
std::string advice(const Clues& clues, bool found_any);

// Returns what to print: one line that is redrawn on a terminal, and otherwise a line now and then.
class ProgressText {
 public:
  // `columns` is 0 for anything but a terminal.
  explicit ProgressText(std::size_t columns) : columns_(columns) {}

  std::string update(const Progress& progress, Time now);
  // Makes way for other text.
  std::string erase();

 private:
  std::string status(const Progress& progress, Time now);

  std::size_t columns_;
  std::string shown_;
  Time last_line_ = long_ago;
  std::size_t last_tenth_ = 0;
  std::size_t hinted_finds_ = 0;
};

}  // namespace gate485::scan
