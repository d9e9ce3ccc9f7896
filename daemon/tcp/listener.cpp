#include "tcp/listener.hpp"

#include <algorithm>

#include "tcp/tls_context.hpp"

namespace gate485 {

PreparedListener PreparedListener::prepare(const ListenerSettings& settings,
                                           const std::vector<ListenerSettings>& all) {
  const auto datagrams = [](const auto& s) { return s.protocol == ListenerProtocol::udp; };
  PreparedListener prepared{settings};
  prepared.v6_only =
      !settings.address.address.is_v4() && std::ranges::any_of(all, [&](auto& other) {
        return other.address.address.is_v4() && other.address.port == settings.address.port &&
               datagrams(other) == datagrams(settings);
      });
  if (settings.protocol == ListenerProtocol::tls) {
    prepared.tls = std::make_shared<TlsContext>(settings.tls);
  }
  return prepared;
}

bool PreparedListener::same_socket(const PreparedListener& other) const {
  return settings.address == other.settings.address &&
         settings.protocol == other.settings.protocol && v6_only == other.v6_only;
}

Listener::Listener(const ListenerContext& context, PreparedListener prepared)
    : context_(context), prepared_(std::move(prepared)), roster_(prepared_.settings) {}

std::shared_ptr<Listener> Listener::create(const ListenerContext& context,
                                           PreparedListener prepared) {
  return prepared.settings.protocol == ListenerProtocol::udp
             ? make_udp_listener(context, std::move(prepared))
             : make_stream_listener(context, std::move(prepared));
}

void Listener::configure(PreparedListener prepared) {
  prepared_ = std::move(prepared);
  roster_.configure(prepared_.settings);
}

}  // namespace gate485
