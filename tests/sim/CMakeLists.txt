gate485_tests(sim gate485_sim)
