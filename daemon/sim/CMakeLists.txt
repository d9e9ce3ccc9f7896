gate485_layer(sim PUBLIC gate485_protocol Threads::Threads PRIVATE Boost::headers)
