find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

function(episteer_configure_test target)
  episteer_configure(${target})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  # The time goes in the library, so optimising the tests would only slow the build.
  target_compile_options(${target} PRIVATE -O0)
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
episteer_configure_test(test_support)
target_link_libraries(test_support PUBLIC episteer GTest::gmock)
target_compile_definitions(test_support PRIVATE
  EPISTEER_PROGRAM="${PROJECT_BINARY_DIR}/episteer" EPISTEER_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

include(fuzz/Fuzzers.cmake)

# Compiled here too, so that it is linted with the rest.
add_library(consumer OBJECT consumer/main.cpp)
target_link_libraries(consumer PRIVATE episteer)
add_test(NAME install.find_package
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consumer/check.sh installed ${PROJECT_BINARY_DIR})

# One test program for each folder.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(sources)
    add_executable(${folder}_test ${sources})
    episteer_configure_test(${folder}_test)
    target_link_libraries(${folder}_test PRIVATE test_support)
    gtest_discover_tests(${folder}_test TEST_PREFIX ${folder}. DISCOVERY_MODE PRE_TEST
                         DISCOVERY_TIMEOUT 60)
  endif()
endforeach()

add_executable(released_program release/0.1.0/program.cpp)
target_link_libraries(released_program PRIVATE episteer)
target_compile_definitions(release_test PRIVATE RELEASED_PROGRAM="$<TARGET_FILE:released_program>")
add_dependencies(release_test released_program)
