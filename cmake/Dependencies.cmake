# The compiled libraries that episteer links, as the target episteer::dependencies. The installed
# package reads this file too. Both set EPISTEER_THREADS and EPISTEER_SUNDIALS_LIBRARIES first.
if(TARGET episteer::dependencies)
  return()
endif()

foreach(package fmt pugixml tomlplusplus)
  find_package(${package} CONFIG REQUIRED)
endforeach()
find_package(Freetype REQUIRED)
find_package(ZLIB REQUIRED)
find_library(EPISTEER_ZIP zip REQUIRED) # Its CMake files demand its command-line tools.

add_library(episteer::dependencies INTERFACE IMPORTED)
target_link_libraries(episteer::dependencies INTERFACE
  fmt::fmt pugixml::pugixml tomlplusplus::tomlplusplus ${EPISTEER_SUNDIALS_LIBRARIES} ${EPISTEER_ZIP}
  ${FREETYPE_LIBRARIES} ${ZLIB_LIBRARIES})

if(EPISTEER_THREADS)
  find_package(TBB CONFIG REQUIRED)
  target_link_libraries(episteer::dependencies INTERFACE TBB::tbb)
endif()
