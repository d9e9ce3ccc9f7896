#include "monitor/http_reply.hpp"

#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

namespace gate485::monitor {

std::optional<HttpReply> parse_http_reply(std::string_view received) {
  boost::beast::http::response_parser<boost::beast::http::string_body> parser;
  parser.body_limit(received.size());
  boost::system::error_code error;
  while (!error && !received.empty() && !parser.is_done()) {
    received.remove_prefix(
        parser.put(boost::asio::buffer(received.data(), received.size()), error));
  }
  if (!error && parser.got_some() && !parser.is_done()) parser.put_eof(error);
  if (error || !parser.is_done()) return std::nullopt;
  return HttpReply{parser.get().result_int(), std::move(parser.get().body())};
}

}  // namespace gate485::monitor
