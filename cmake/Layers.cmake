# Makes the current folder's sources the library gate485_<name>, linked to the libraries given.
function(gate485_layer name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(gate485_${name} STATIC ${sources})
  target_include_directories(gate485_${name} PUBLIC ${PROJECT_SOURCE_DIR}/daemon)
  target_link_libraries(gate485_${name} ${ARGN})
endfunction()
