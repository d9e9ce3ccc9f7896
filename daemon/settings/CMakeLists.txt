gate485_layer(settings PUBLIC gate485_protocol PRIVATE yaml-cpp)
