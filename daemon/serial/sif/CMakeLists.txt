gate485_layer(sif PUBLIC gate485_serial)
