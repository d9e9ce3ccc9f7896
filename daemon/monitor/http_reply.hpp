#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace gate485::monitor {

struct HttpReply {
  unsigned status = 0;
  std::string body;
};

// For `gate485 status`. Empty unless `received`, all that came until the connection closed, is
// one whole response.
std::optional<HttpReply> parse_http_reply(std::string_view received);

}  // namespace gate485::monitor
