#include "settings/profile_file.hpp"

#include <fmt/core.h>

#include "settings/keywords.hpp"

namespace gate485 {
namespace {

std::string file_stem(const std::string& path) {
  const auto name = path.substr(path.rfind('/') + 1);
  return name.substr(0, name.rfind('.'));
}

ProfileFile::Dialect read_dialect(const Fields& fields) {
  return {read_options(fields), fields.get("addresses", parse_interval, 0U, 255U)};
}

void read_protocols(const Fields& fields, ProfileFile& file) {
  fields.require("protocols", "[rtu, ascii]");
  const auto common = read_dialect(fields);
  const auto list = fields.find("protocols");
  if (list && list->is_empty_list()) list->fail("the list is empty; name one, as in [rtu]");
  for (const auto& item : fields.items("protocols", all_protocols().size())) {
    const auto protocol = item.as(parse_protocol);
    if (!protocol) continue;
    file.protocols.push_back(*protocol);
    auto& dialect = file.dialects[*protocol] = common;
    // A sif address is the PLC's station number, not the instrument's own.
    if (*protocol == Protocol::sif) dialect.addresses.reset();
  }
}

void read_overrides(const Value& by_protocol, ProfileFile& file) {
  for (const auto& entry : by_protocol.entries(all_protocols().size())) {
    const auto protocol = entry.accept(parse_protocol(entry.own_key()));
    const auto own = read_dialect({entry, sections::protocol_overrides()});
    if (!protocol || file.dialects.empty()) continue;
    const auto found = file.dialects.find(*protocol);
    if (found == file.dialects.end()) {
      entry.fail(fmt::format("{} is not under \"protocols\"; add it there", to_string(*protocol)));
      continue;
    }
    auto& dialect = found->second;
    dialect.options = own.options.over(dialect.options);
    if (own.options.gap) dialect.options.gap = own.options.gap;
    if (own.addresses) dialect.addresses = own.addresses;
  }
}

}  // namespace

std::optional<ProfileFile> read_profile(std::string_view bytes, const Source& source) {
  const auto errors_before = source.errors->count();
  const auto root = parse_document(bytes, source);
  if (!root) return std::nullopt;
  const Fields fields({source, *root}, sections::profile());

  ProfileFile file;
  read_protocols(fields, file);
  if (const auto overrides = fields.find("by_protocol")) read_overrides(*overrides, file);
  fields.read("baud_range", file.baud_range, parse_interval, baud_limits.first, baud_limits.last);
  fields.read("map", file.map, parse_keyword<RegisterMap>);
  file.single_item = read_single_items(fields);
  file.cache = read_cache(fields);

  Profile profile{file_stem(source.path), file_stem(source.path), read_points(fields)};
  if (const auto title = fields.find("title")) profile.title = title->prose().value_or("");
  file.profile = std::make_shared<const Profile>(std::move(profile));
  if (source.errors->count() > errors_before) return std::nullopt;
  return file;
}

}  // namespace gate485
