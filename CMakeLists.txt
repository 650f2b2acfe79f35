cmake_minimum_required(VERSION 3.22)
project(episteer VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Epidemic models, from one file to a finished study")

option(EPISTEER_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(EPISTEER_UNITY "Compile the library in batches, which is faster from scratch" ON)
option(EPISTEER_THREADS "Share work between threads, with oneTBB" ON)
option(EPISTEER_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

foreach(headers Boost Eigen3 nlohmann_json)
  find_package(${headers} CONFIG REQUIRED)
endforeach()
include(cmake/Sundials.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Examples.cmake)
include(cmake/Fonts.cmake)
include(cmake/Modules.cmake)

function(episteer_configure target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  # No fused multiply-add: the interpreter must round exactly as the machine code does.
  # A switch that misses a case is an error, so that a new operation is handled everywhere.
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
    -Werror=switch $<$<BOOL:${EPISTEER_WERROR}>:-Werror>)
  # GCC spends up to a tenth of its time collecting garbage, unless it may hold 768 MB first.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=786432>)
  target_link_libraries(${target} PRIVATE
    fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
endfunction()

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src src/*)
list(REMOVE_ITEM modules cli)
if(EPISTEER_ONLY_MODULES) # For a preset that builds one test program, and needs no more.
  list(FILTER modules INCLUDE REGEX "^(${EPISTEER_ONLY_MODULES})$")
endif()
episteer_module_sources(library_sources ${modules})
episteer_module_sources(cli_sources cli)

episteer_embed_examples(examples_source)
episteer_font_sources(font_sources)
add_library(episteer STATIC ${library_sources} ${examples_source} ${font_sources})
add_library(episteer::episteer ALIAS episteer)
episteer_configure(episteer)
target_compile_features(episteer PUBLIC cxx_std_20)
target_include_directories(episteer PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_link_libraries(episteer PRIVATE episteer::dependencies
  $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>)
target_include_directories(episteer SYSTEM PRIVATE ${EPISTEER_CVODES_INCLUDE})
target_compile_definitions(episteer PRIVATE $<$<NOT:$<BOOL:${EPISTEER_THREADS}>>:EPISTEER_NO_THREADS>)
# The objects can go into a shared library, and are still inlined as they would be in a program.
set_target_properties(episteer PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(episteer PRIVATE -fno-semantic-interposition)

# libepisteer.so is for other languages to load. It exports the C interface and nothing else.
add_library(episteer_shared SHARED EXCLUDE_FROM_ALL $<TARGET_OBJECTS:episteer>)
target_link_libraries(episteer_shared PRIVATE episteer::dependencies)
target_link_options(episteer_shared PRIVATE
  LINKER:--no-undefined,--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
set_target_properties(episteer_shared PROPERTIES OUTPUT_NAME episteer LINKER_LANGUAGE CXX)

add_library(episteer_terminal OBJECT ${cli_sources})
episteer_configure(episteer_terminal)
target_link_libraries(episteer_terminal PRIVATE episteer)

add_executable(episteer_cli src/cli/main.cpp src/cli/cluster.cpp)
episteer_configure(episteer_cli)
target_link_libraries(episteer_cli PRIVATE episteer_terminal episteer)
set_target_properties(episteer_cli PROPERTIES OUTPUT_NAME episteer)

if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(episteer_terminal episteer_cli PROPERTIES EXCLUDE_FROM_ALL ON)
  return()
endif()

add_executable(episteer_index tools/index.cpp)
episteer_configure(episteer_index)
target_compile_options(episteer_index PRIVATE -O0) # It writes one small page.
target_link_libraries(episteer_index PRIVATE episteer)

include(cmake/Mpi.cmake)
include(cmake/Benchmarks.cmake)
include(cmake/Install.cmake)

if(EPISTEER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
