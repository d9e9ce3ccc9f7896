#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "monitor/http_server.hpp"
#include "monitor/snapshot.hpp"

namespace gate485::monitor {

// The status page, metrics and capture. While it has no address it holds and records nothing.
class Monitor {
 public:
  struct Bus {
    std::shared_ptr<const BusSettings> settings;
    const Channel* channel;  // these two must live until a later call leaves them out
    const std::string* problem;
  };
  using Bind = std::function<void()>;

  Monitor(EventLoop& loop, const Bridge& bridge,
          const std::vector<std::shared_ptr<Listener>>& listeners);

  // Starts, moves or stops serving, together with other sockets that may swap addresses with it:
  // `change` rebinds those and calls its argument. If that throws, nothing has changed.
  void serve(const std::optional<Endpoint>& address,
             const std::function<void(const Bind&)>& change);
  // Returns what each bus is to tell of its frames: null while the monitor is off.
  std::vector<std::shared_ptr<LineObserver>> watch(const std::vector<Bus>& buses);
  void stop();

  void on_values(const std::string& bus, const Device& device, const RegisterRange& range,
                 ValueView values, Time sent);
  void on_line_time(const std::string& bus, const std::string& client, Duration time, Time now);
  void on_no_route(const std::string& client, UnitId unit);
  void on_reload(bool failed) { sources_.reload_failed = failed; }

 private:
  Recorder* recorder(const std::string& bus) const;
  Response respond(std::string_view path);
  Response health() const;
  std::shared_ptr<const Status> status();

  EventLoop& loop_;
  Sources sources_;
  std::weak_ptr<const Status> in_use_;
  std::unique_ptr<HttpServer> server_;
};

}  // namespace gate485::monitor
