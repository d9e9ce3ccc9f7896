gate485_tests(bridge gate485_bridge)
