#include "send.hpp"

namespace gate485::simulation {
namespace {

Words sample(const Slave& slave, const Send& send, Random& random) {
  const auto& range = send.meaning.range;
  const bool henix = slave.device.protocol == Protocol::henix;
  if (henix && !holds_bits(range.table)) {
    return slot_text(static_cast<std::int32_t>(random.below(1'999'999)) - 999'999);
  }
  Words data;
  for (auto address = range.first; address < range.end(); ++address) {
    const auto word = send.serial * 40503 + Random(address).next();
    const auto bit = henix && address > 5 ? 0 : random.below(2);
    data.push_back(static_cast<std::uint16_t>(holds_bits(range.table) ? bit : word));
  }
  return data;
}

Bytes other_reply(ByteView request, Random& random) {
  const auto function = request[0];
  if (function != fn::vendor && function != fn::server_id && function != fn::read_write) {
    return {request.begin(), request.end()};
  }
  Words data(function == fn::read_write ? word_at(request, 3) : random.between(2, 6));
  for (auto& word : data) word = static_cast<std::uint16_t>(random.next());
  return data_message(function, data);
}

}  // namespace

bool touches(const Meaning& meaning, std::optional<unsigned> address) {
  const auto& range = meaning.range;
  return address && !holds_bits(range.table) && range.contains({range.table, *address, 1});
}

void carry_out(const Slave& slave, Send& send, Random& random, bool refuse) {
  const auto& request = send.request;
  const bool henix = slave.device.protocol == Protocol::henix;
  if (refuse) {
    send.reply = exception_message(request, henix ? 0x05 : 0x04);
  } else if (touches(send.meaning, slave.missing)) {
    send.reply = exception_message(request, henix && send.meaning.changes() ? 0x04 : 0x02);
  } else if (send.meaning.kind == Meaning::read) {
    send.data = sample(slave, send, random);
    send.reply = data_message(request[0], send.data);
  } else if (send.meaning.kind == Meaning::write) {
    send.reply.assign(request.begin(), request.begin() + 5);
  } else {
    send.reply = other_reply(request, random);
  }
}

}  // namespace gate485::simulation
