add_subdirectory(base)
add_subdirectory(protocol)
add_subdirectory(settings)
add_subdirectory(cli)

add_executable(gate485 main.cpp)
target_link_libraries(gate485 PRIVATE gate485_cli)
