gate485_layer(base PUBLIC fmt::fmt PRIVATE spdlog::spdlog Threads::Threads)
add_subdirectory(asio)
