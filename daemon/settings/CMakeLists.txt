gate485_layer(settings PUBLIC gate485_protocol PRIVATE yaml-cpp)
target_compile_definitions(gate485_settings PRIVATE
                           GATE485_PROFILE_DIR="${CMAKE_INSTALL_FULL_DATADIR}/gate485/profiles")
