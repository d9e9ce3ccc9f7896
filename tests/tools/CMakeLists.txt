add_executable(gate485-sim gate485_sim.cpp)
target_link_libraries(gate485-sim PRIVATE gate485_sim)

add_executable(libmodbus-slave libmodbus_slave.cpp)
target_link_libraries(libmodbus-slave PRIVATE PkgConfig::modbus)
