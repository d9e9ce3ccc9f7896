#include "tcp/roster.hpp"

#include <algorithm>

#include "base/log.hpp"

namespace gate485 {
namespace {

void add_to(ClientStats& sum, const ClientStats& more) {
  sum.requests += more.requests;
  sum.exceptions += more.exceptions;
  sum.forbidden += more.forbidden;
  sum.line_time += more.line_time;
}

}  // namespace

void Roster::configure(ListenerSettings settings) {
  settings_ = std::move(settings);
  for (const auto& peer : std::vector(peers_)) {
    if (allows(peer->address())) {
      peer->apply_rules();
    } else {
      ++stats_.not_allowed;
      log::warn("closing {}: it is no longer in the allow list", peer->client().name());
      peer->close("no longer allowed");
    }
  }
}

bool Roster::allows(const IpAddress& address) const {
  return settings_.allow.empty() ||
         std::ranges::any_of(settings_.allow,
                             [&](const Network& network) { return network.contains(address); });
}

bool Roster::admit(const Endpoint& newcomer, bool crowded, Time now) {
  if (!allows(newcomer.address)) {
    ++stats_.not_allowed;
    log::warn("refused {}: it is not in the allow list of {}", to_string(newcomer),
              to_string(settings_.address));
    return false;
  }
  const bool full = peers_.size() >= settings_.max_clients;
  if ((!full && !crowded) || displace(now)) return true;
  ++stats_.too_many;
  log::warn("refused {}: {} has {} active clients; raise {}", to_string(newcomer),
            to_string(settings_.address), peers_.size(),
            full ? "max_clients" : "the limit on open files");
  return false;
}

bool Roster::displace(Time now) {
  const auto claim = [](const std::shared_ptr<Peer>& peer) {
    const auto& client = peer->client();
    return std::tuple(client.in_progress() > 0, client.stats().requests > 0, peer->last_active());
  };
  const auto weakest = std::ranges::min_element(peers_, {}, claim);
  if (weakest == peers_.end()) return false;
  const auto [waiting, has_asked, last_active] = claim(*weakest);
  if (waiting || (has_asked && now - last_active <= idle_after)) return false;

  const auto peer = *weakest;
  ++stats_.displaced;
  log::info("{} gives way to a new client: it {}", peer->client().name(),
            has_asked ? "has been idle for over a minute" : "never sent a request");
  peer->close("displaced");
  return true;
}

void Roster::add(std::shared_ptr<Peer> peer) {
  ++stats_.accepted;
  log::debug("{} connected to {}", peer->client().name(), to_string(settings_.address));
  peers_.push_back(std::move(peer));
}

void Roster::remove(const Peer& peer) {
  add_to(stats_.departed, peer.client().stats());
  std::erase_if(peers_, [&](const auto& other) { return other.get() == &peer; });
}

void Roster::close_all(std::string_view why) {
  for (const auto& peer : std::vector(peers_)) peer->close(why);
}

ClientStats Roster::totals() const {
  auto sum = stats_.departed;
  for (const auto& peer : peers_) add_to(sum, peer->client().stats());
  return sum;
}

}  // namespace gate485
