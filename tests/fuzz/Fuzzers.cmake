# Every build compiles the fuzzers, so that they keep up with the code. The preset `fuzz` links
# them, with only the modules that read input.
file(GLOB fuzzers CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.cpp)
if(NOT EPISTEER_FUZZ)
  add_library(fuzzers OBJECT ${fuzzers})
  episteer_configure_test(fuzzers)
  target_link_libraries(fuzzers PRIVATE episteer)
  return()
endif()

foreach(source IN LISTS fuzzers)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  episteer_configure(${name})
  target_link_libraries(${name} PRIVATE episteer -fsanitize=fuzzer)
endforeach()
