gate485_tests(base gate485_base)
