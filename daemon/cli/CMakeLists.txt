gate485_layer(cli PUBLIC gate485_settings PRIVATE gate485_app gate485_monitor gate485_scan_port
              gate485_sim gate485_tcp CLI11::CLI11)
set_source_files_properties(command_line.cpp PROPERTIES
                            COMPILE_DEFINITIONS GATE485_VERSION="${PROJECT_VERSION}")
