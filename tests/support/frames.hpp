#pragma once

#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "protocol/pdu.hpp"

namespace gate485::test {

// "01 03" or "0103".
inline Bytes hex(std::string_view text) {
  Bytes digits;
  for (const char c : text) {
    if (c != ' ') digits.push_back(c);
  }
  Bytes bytes;
  for (std::size_t i = 0; i < digits.size(); i += 2) {
    bytes.push_back(static_cast<std::uint8_t>(parse_hex(ByteView(digits).subspan(i, 2)).value()));
  }
  return bytes;
}

inline Bytes text(std::string_view characters) {
  return {characters.begin(), characters.end()};
}

inline Pdu pdu(std::string_view digits) {
  return Pdu(hex(digits));
}

inline Bytes operator+(Bytes a, const Bytes& b) {
  append(a, b);
  return a;
}

// An exchange from an instrument's manual.
struct ExampleFrames {
  std::string instrument;
  std::string what;
  Bytes request;
  Bytes reply;
};

inline std::vector<ExampleFrames> example_frames(const std::string& protocol) {
  std::ifstream file(GATE485_SOURCE_DIR "/tests/support/frames.tsv");
  std::vector<ExampleFrames> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream stream(line);
    std::vector<std::string> cells;
    for (std::string cell; std::getline(stream, cell, '\t');) cells.push_back(cell);
    if (cells.at(0) == protocol) rows.push_back({cells[1], cells[2], hex(cells[3]), hex(cells[4])});
  }
  return rows;
}

}  // namespace gate485::test

namespace gate485 {

inline void PrintTo(const Pdu& pdu, std::ostream* out) {
  *out << hex_dump(pdu.bytes());
}

}  // namespace gate485
