#pragma once

// Lets headers pass the loop around without compiling Asio.
namespace boost::asio {
class io_context;
}

namespace gate485 {

using EventLoop = boost::asio::io_context;

}  // namespace gate485
