gate485_layer(settings PUBLIC gate485_protocol PRIVATE yaml-cpp)
set_source_files_properties(profile_library.cpp PROPERTIES COMPILE_DEFINITIONS
                            GATE485_PROFILE_DIR="${CMAKE_INSTALL_FULL_DATADIR}/gate485/profiles")
