gate485_tests(tcp gate485_tcp)
