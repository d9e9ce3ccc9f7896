gate485_layer(scan PUBLIC gate485_serial gate485_settings)
add_subdirectory(port)
