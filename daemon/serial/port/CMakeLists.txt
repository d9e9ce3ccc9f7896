gate485_layer(port PUBLIC gate485_serial PRIVATE gate485_asio)
