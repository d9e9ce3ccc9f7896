gate485_tests(serial gate485_bridge)
