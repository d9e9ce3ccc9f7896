find_package(rapidcheck REQUIRED)
gate485_tests(properties gate485_tcp gate485_sim rapidcheck)
# Run by hand, the program picks a new seed each time.
set_tests_properties(properties PROPERTIES ENVIRONMENT "RC_PARAMS=seed=485 max_success=300")
