#include "settings/source_text.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "base/descriptor.hpp"
#include "settings/spelling.hpp"

namespace gate485 {
namespace {

constexpr std::size_t largest_file = std::size_t{1} << 20;
constexpr const char* too_large = "the file is larger than 1 MiB; check that it is the right one";

BadValue unreadable() {
  const int error = errno;
  return {fmt::format("cannot read the file: {}; check its {}",
                      std::generic_category().message(error),
                      error == EACCES ? "owner and permissions" : "path")};
}

struct Encoding {
  std::size_t width = 1;
  bool big_endian = false;
};

// By the byte-order mark, or else by the zero bytes of a first character that is ASCII.
Encoding detect(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return {2, bytes[0] == 0};
  return {};
}

char32_t take_unit(std::string_view& bytes, Encoding encoding) {
  const auto unit = bytes.substr(0, encoding.width);
  bytes.remove_prefix(unit.size());
  if (unit.size() < encoding.width) return spelling::not_text;
  char32_t value = 0;
  for (std::size_t i = 0; i < unit.size(); ++i) {
    const auto byte = unit[encoding.big_endian ? i : unit.size() - 1 - i];
    value = value << 8 | static_cast<unsigned char>(byte);
  }
  return value;
}

char32_t take_character(std::string_view& bytes, Encoding encoding) {
  if (encoding.width == 1) return spelling::take_character(bytes);
  const auto unit = take_unit(bytes, encoding);
  if (unit > 0x10FFFF) return spelling::not_text;
  if (unit < 0xD800 || unit > 0xDFFF) return unit;
  auto rest = bytes;
  const auto low = take_unit(rest, encoding);
  if (unit > 0xDBFF || low < 0xDC00 || low > 0xDFFF) return spelling::not_text;
  bytes = rest;
  return 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00);
}

std::u32string characters(std::string_view bytes) {
  const auto encoding = detect(bytes);
  std::u32string text;
  bool after_return = false;
  while (!bytes.empty()) {
    const auto character = take_character(bytes, encoding);
    const bool invisible = character == 0xFEFF || character == 0x200B;
    if (!invisible && !(after_return && character == '\n')) {
      text += character == '\r' ? U'\n' : character;
    }
    after_return = character == '\r';
  }
  if (text.ends_with(U'\x1A')) text.pop_back();  // the end-of-file mark of DOS
  return text;
}

bool is_space(char32_t character) {
  return character == ' ' || character == '\t' || character == '\f' ||
         spelling::is_odd_space(character);
}

bool is_in_word(char32_t character) {
  return !is_space(character) &&
         std::u32string_view(U":,-#[]{}").find(character) == std::u32string_view::npos;
}

std::optional<std::string> line_fault(std::u32string_view line, std::size_t indent) {
  const auto* control = std::find_if(line.begin(), line.end(), [](char32_t character) {
    return (character < ' ' && !is_space(character)) || character == 0x7F;
  });
  if (control != line.end()) {
    return fmt::format(
        "the control character 0x{:02X} is not text; delete it, or check that this "
        "is the right file",
        static_cast<unsigned>(*control));
  }
  if (indent == line.size() || line[indent] == '#') return std::nullopt;
  for (const auto space : line.substr(0, indent)) {
    if (space == '\t') return "a tab indents this line; indent with spaces";
    if (space == 0x3000) return "a full-width space indents this line; indent with plain spaces";
  }
  return std::nullopt;
}

// An odd space stays only between two words, where it is part of a name.
void append_line(std::string& out, std::u32string_view line) {
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool in_name =
        i > 0 && i + 1 < line.size() && is_in_word(line[i - 1]) && is_in_word(line[i + 1]);
    spelling::append_character(out, is_space(line[i]) && !in_name ? U' ' : line[i]);
  }
  out += '\n';
}

}  // namespace

Parsed<std::string> read_source_file(const std::string& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return unreadable();
  if (S_ISDIR(status.st_mode)) return BadValue{"this is a folder; name the YAML file in it"};
  if (!S_ISREG(status.st_mode)) return BadValue{"this is a device or a pipe; name a YAML file"};

  const Descriptor file(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  if (!file) return unreadable();
  std::string bytes;
  std::array<char, 16384> block{};
  while (bytes.size() <= largest_file) {
    const auto size = ::read(file.get(), block.data(), block.size());
    if (size == 0) return bytes;
    if (size < 0 && errno != EINTR) return unreadable();
    if (size > 0) bytes.append(block.data(), static_cast<std::size_t>(size));
  }
  return BadValue{too_large};
}

std::optional<std::string> decode_source(std::string_view bytes, const Source& source) {
  if (bytes.size() > largest_file) {
    source.fail(0, too_large);
    return std::nullopt;
  }
  const auto text = characters(bytes);
  const auto errors_before = source.errors->count();
  std::string out;
  std::u32string_view rest = text;
  for (unsigned number = 1; !rest.empty() && !source.errors->full(); ++number) {
    const auto line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    const auto indent = std::find_if_not(line.begin(), line.end(), is_space) - line.begin();
    if (const auto fault = line_fault(line, indent)) source.fail(number, *fault);
    if (line.find(U'\0') != std::u32string_view::npos) break;  // a binary file: once is enough
    append_line(out, line);
  }
  if (source.errors->count() > errors_before) return std::nullopt;
  return out;
}

}  // namespace gate485
