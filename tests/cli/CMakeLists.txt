gate485_tests(cli gate485_cli)
