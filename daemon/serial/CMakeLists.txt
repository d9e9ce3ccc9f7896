gate485_layer(serial PUBLIC gate485_protocol)
add_subdirectory(port)
add_subdirectory(sif)
