#include "app/listener_set.hpp"

#include <sys/resource.h>

#include <algorithm>

#include "base/log.hpp"
#include "settings/keywords.hpp"

namespace gate485 {
namespace {

using Listeners = std::vector<std::shared_ptr<Listener>>;

Listeners without(Listeners all, const Listeners& some) {
  std::erase_if(all, [&](const auto& listener) { return std::ranges::count(some, listener) > 0; });
  return all;
}

void reopen(Listener& listener) {
  try {
    listener.open();
  } catch (const std::exception& error) {
    log::error("{}", error.what());
  }
}

}  // namespace

ListenerSet::ListenerSet(EventLoop& loop, Bridge& bridge)
    : context_{loop, bridge, [this] { return crowded(); }} {}

ListenerSet::~ListenerSet() {
  for (const auto& listener : listeners_) {
    listener->close_socket();
    listener->roster().close_all("the gateway is stopping");
  }
}

void ListenerSet::apply(const std::vector<PreparedListener>& wanted, std::size_t reserved,
                        const std::function<void()>& also) {
  Listeners next;
  for (const auto& prepared : wanted) {
    const auto kept = std::ranges::find_if(listeners_, [&](const auto& listener) {
      return listener->prepared().same_socket(prepared);
    });
    next.push_back(kept != listeners_.end() ? *kept : Listener::create(context_, prepared));
  }
  const auto added = without(next, listeners_);
  const auto removed = without(listeners_, next);

  // A new address may overlap an old one.
  for (const auto& listener : removed) listener->close_socket();
  try {
    for (const auto& listener : added) listener->open();
    also();
  } catch (...) {
    for (const auto& listener : added) listener->close_socket();
    for (const auto& listener : removed) reopen(*listener);
    throw;
  }

  for (const auto& listener : removed) listener->roster().close_all("its listener was removed");
  for (std::size_t i = 0; i < next.size(); ++i) next[i]->configure(wanted[i]);
  for (const auto& listener : added) {
    const auto& settings = listener->prepared().settings;
    log::always(log::Level::info, fmt::format("listening on {} ({})", to_string(settings.address),
                                              keyword(settings.protocol)));
  }
  listeners_ = std::move(next);
  reserved_ = reserved + listeners_.size();
}

std::size_t ListenerSet::clients() const {
  std::size_t count = 0;
  for (const auto& listener : listeners_) count += listener->roster().peers().size();
  return count;
}

bool ListenerSet::crowded() const {
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return false;
  return clients() + std::min<rlim_t>(reserved_, limit.rlim_cur * 3 / 4) >= limit.rlim_cur;
}

}  // namespace gate485
