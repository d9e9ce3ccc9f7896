gate485_layer(bridge PUBLIC gate485_serial)
