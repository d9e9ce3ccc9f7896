#pragma once

#include <memory>
#include <vector>

#include "tcp/listener.hpp"

namespace gate485 {

// The gateway's listeners, changed all together or not at all.
class ListenerSet {
 public:
  ListenerSet(EventLoop& loop, Bridge& bridge);
  ~ListenerSet();
  ListenerSet(const ListenerSet&) = delete;
  ListenerSet& operator=(const ListenerSet&) = delete;

  // Throws, having changed nothing, if an address cannot be bound or `also` throws. Connections to
  // a listener that is left out are closed. `reserved` descriptors are kept from clients.
  void apply(const std::vector<PreparedListener>& wanted, std::size_t reserved,
             const std::function<void()>& also);

  const std::vector<std::shared_ptr<Listener>>& all() const { return listeners_; }
  std::size_t clients() const;

 private:
  bool crowded() const;

  ListenerContext context_;
  std::vector<std::shared_ptr<Listener>> listeners_;
  std::size_t reserved_ = 0;
};

}  // namespace gate485
