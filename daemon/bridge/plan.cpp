#include "bridge/plan.hpp"

#include <algorithm>

#include "bridge/henix_plan.hpp"
#include "protocol/codec.hpp"

namespace gate485 {
namespace {

unsigned read_limit(const Device& device, const RegisterRange& range) {
  return holds_bits(range.table) ? max_read_bits : device.max_read;
}

// The longest piece that the device takes from the start of `rest`.
unsigned piece_length(const Device& device, const RegisterRange& rest, unsigned limit) {
  auto length = std::min(rest.count, limit);
  for (const auto& single : device.single_item) {
    if (!single.overlaps({rest.table, rest.first, length})) continue;
    length = single.first <= rest.first ? 1 : single.first - rest.first;
  }
  return length;
}

// Cuts a long piece short, rather than through a value that the profile says has two words.
unsigned spare_pairs(const Device& device, const RegisterRange& piece) {
  if (!device.profile || piece.count < 2) return piece.count;
  const RegisterRange cut{piece.table, piece.end() - 1, 2};
  const bool tears =
      std::ranges::find(device.profile->points, cut, &Point::range) != device.profile->points.end();
  return tears ? piece.count - 1 : piece.count;
}

std::vector<RegisterRange> split(const Device& device, RegisterRange rest, unsigned limit) {
  std::vector<RegisterRange> pieces;
  while (rest.count > 0) {
    RegisterRange piece{rest.table, rest.first, piece_length(device, rest, limit)};
    if (piece.count < rest.count) piece.count = spare_pairs(device, piece);
    pieces.push_back(piece);
    rest = {rest.table, piece.end(), rest.count - piece.count};
  }
  return pieces;
}

Fitted fit_read(const Device& device, const Pdu& request, const RegisterRange& range) {
  if (fits_one_frame(device, range)) return Plan{{request}};
  if (range.end() > RegisterRange::table_size) return ExceptionCode::illegal_address;
  Plan plan;
  const auto pieces = split(device, range, read_limit(device, range));
  for (const auto& piece : pieces) plan.steps.push_back(read_request(piece));
  plan.assemble = [pieces](const std::vector<Pdu>& replies) {
    return read_reply(pieces.front().table, joined_values(pieces, replies));
  };
  return plan;
}

Fitted fit_write(const Device& device, const Pdu& request, const RegisterRange& range) {
  const auto pieces = split(device, range, device.max_write);
  const auto takes_only_06 = [&](const RegisterRange& piece) {
    return device.max_write == 1 ||
           std::ranges::any_of(device.single_item, [&](auto& r) { return r.contains(piece); });
  };
  if (pieces.size() == 1 && !takes_only_06(range)) return Plan{{request}};
  if (range.end() > RegisterRange::table_size) return ExceptionCode::illegal_address;

  Plan plan;
  const auto values = values_written(request);
  for (const auto& piece : pieces) {
    const auto part = ValueView(values).subspan(piece.first - range.first, piece.count);
    plan.steps.push_back(takes_only_06(piece) ? write_one_request(piece.table, piece.first, part[0])
                                              : write_many_request(piece.table, piece.first, part));
  }
  plan.assemble = [done = write_confirmation(request)](const auto&) { return done; };
  return plan;
}

Fitted fit_limits(const Device& device, const Pdu& request) {
  if (const auto range = read_range(request)) return fit_read(device, request, *range);
  if (request.function() != Function::write_registers) return Plan{{request}};
  return fit_write(device, request, *written_range(request));
}

}  // namespace

Values joined_values(const std::vector<RegisterRange>& pieces, const std::vector<Pdu>& replies) {
  Values all;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const auto values = values_read(pieces[i], replies[i]);
    all.insert(all.end(), values.begin(), values.end());
  }
  return all;
}

Fitted fit(const Device& device, const Pdu& request) {
  auto fitted =
      device.map == RegisterMap::henix ? fit_henix(device, request) : fit_limits(device, request);
  const auto codec = traits(device.protocol).codec;
  if (const auto* plan = std::get_if<Plan>(&fitted); plan != nullptr && codec != nullptr) {
    // Before anything is sent, so that a write is not left half done for a reason known now.
    for (const auto& step : plan->steps) {
      if (const auto refusal = codec().refusal(step)) return *refusal;
    }
  }
  return fitted;
}

bool fits_one_frame(const Device& device, const RegisterRange& range) {
  if (device.map == RegisterMap::henix) return false;
  return piece_length(device, range, read_limit(device, range)) == range.count;
}

std::vector<CacheRange> wire_cache_ranges(const Device& device) {
  if (device.map != RegisterMap::henix) return device.cache;
  std::vector<CacheRange> ranges;
  for (const auto& declared : device.cache) {
    for (const auto& range : henix_wire_ranges(device, declared.range)) {
      ranges.push_back({range, declared.max_age, declared.prefetch});
    }
  }
  return ranges;
}

}  // namespace gate485
