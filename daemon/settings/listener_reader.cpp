#include "settings/drafts.hpp"
#include "settings/keywords.hpp"

namespace gate485 {
namespace {

constexpr std::uint16_t tls_port = 802;
constexpr std::size_t most_networks = 1024;
constexpr std::size_t most_roles = 64;

std::vector<Network> read_allow(const Fields& fields) {
  const auto list = fields.find("allow");
  if (list && list->is_empty_list()) {
    list->fail(
        "an empty list could mean anyone or no one; list the clients, or remove the line "
        "to admit anyone");
  }
  std::vector<Network> networks;
  for (const auto& item : fields.items("allow", most_networks)) {
    if (const auto network = item.as(parse_network)) networks.push_back(*network);
  }
  return networks;
}

TlsSettings read_tls(const Fields& fields) {
  const auto path = [&](std::string_view key, std::string_view example) {
    fields.require(key, example);
    const auto written = fields.get(key, parse_text);
    return written ? fields.source().resolve(*written) : "";
  };
  TlsSettings tls{path("certificate", "gateway.crt"), path("key", "gateway.key"),
                  path("client_ca", "clients.crt")};
  for (const auto& item : fields.items("write_roles", most_roles)) {
    if (const auto role = item.as(parse_text)) tls.write_roles.push_back(*role);
  }
  return tls;
}

}  // namespace

ListenerDraft read_listener(const Value& value) {
  const Fields fields(value, sections::listener());
  ListenerSettings listener;
  const auto protocol = fields.get("protocol", parse_keyword<ListenerProtocol>);
  listener.protocol = protocol.value_or(listener.protocol);
  const bool tls = listener.protocol == ListenerProtocol::tls;

  fields.require("address", "127.0.0.1:502");
  fields.read("address", listener.address, parse_endpoint, tls ? tls_port : modbus_port);
  fields.read("max_clients", listener.max_clients, parse_unsigned, 1U, 65535U);
  fields.read("priority", listener.priority, parse_keyword<Priority>);
  fields.read("read_only", listener.read_only, parse_bool);
  fields.read("bus", listener.bus, parse_name);
  listener.allow = read_allow(fields);
  if (tls) {
    listener.tls = read_tls(fields);
  } else if (protocol || !fields.mentions("protocol")) {
    fields.refuse({"certificate", "key", "client_ca", "write_roles"},
                  "only a tls listener has this; write \"protocol: tls\", or remove the line");
  }
  return {fields, listener};
}

}  // namespace gate485
