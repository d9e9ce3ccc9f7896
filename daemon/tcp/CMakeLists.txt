gate485_layer(tcp PUBLIC gate485_bridge PRIVATE gate485_asio OpenSSL::SSL)
