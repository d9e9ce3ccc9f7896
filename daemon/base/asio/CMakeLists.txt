# Asio's own code, compiled once instead of in every file that uses it.
gate485_layer(asio PUBLIC Boost::headers OpenSSL::SSL Threads::Threads)
target_compile_definitions(gate485_asio PUBLIC BOOST_ASIO_SEPARATE_COMPILATION
                           BOOST_ASIO_DISABLE_CO_AWAIT BOOST_ASIO_NO_DEPRECATED
                           OPENSSL_SUPPRESS_DEPRECATED)
