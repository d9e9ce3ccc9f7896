install(TARGETS gate485)
install(DIRECTORY config/profiles config/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/gate485)

# The binary looks for profiles beside itself, so the build tree works as an installed one does.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/gate485)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/config/profiles ${PROJECT_BINARY_DIR}/share/gate485/profiles
     SYMBOLIC)
