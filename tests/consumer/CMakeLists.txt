# A user's project. It takes episteer from a git repository if EPISTEER_URL is set.
cmake_minimum_required(VERSION 3.22)
project(consumer C CXX)

if(EPISTEER_URL)
  include(FetchContent)
  FetchContent_Declare(episteer GIT_REPOSITORY ${EPISTEER_URL} GIT_TAG ${EPISTEER_TAG})
  FetchContent_MakeAvailable(episteer)
else()
  find_package(episteer REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE episteer::episteer)
add_executable(request request.c)
target_link_libraries(request PRIVATE episteer::episteer)
