gate485_layer(protocol PUBLIC gate485_base PRIVATE Boost::headers)
