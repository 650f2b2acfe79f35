# Finds CVODES. If SUNDIALS is not installed, takes CVODES from the archive of Debian or Ubuntu.
# Installing libsundials-dev there would bring some 190 packages that we do not use, such as PETSc,
# Trilinos and MPI, so the package is only unpacked in the build folder. That needs no root.

set(unpacked ${PROJECT_BINARY_DIR}/sundials)

macro(episteer_find_cvodes)
  # The CMake files of SUNDIALS are not used, since they too demand MPI.
  find_path(EPISTEER_CVODES_INCLUDE cvodes/cvodes.h ${ARGN} PATH_SUFFIXES include)
  find_library(EPISTEER_CVODES NAMES libsundials_cvodes.a sundials_cvodes ${ARGN}
               PATH_SUFFIXES lib lib/${CMAKE_LIBRARY_ARCHITECTURE})
  find_library(EPISTEER_SUNDIALS_CORE NAMES libsundials_core.a sundials_core ${ARGN}
               PATH_SUFFIXES lib lib/${CMAKE_LIBRARY_ARCHITECTURE}) # SUNDIALS 7 and later
endmacro()

function(episteer_unpack_cvodes)
  message(STATUS "SUNDIALS is not installed: unpacking libsundials-dev in ${unpacked}")
  file(REMOVE_RECURSE ${unpacked})
  file(MAKE_DIRECTORY ${unpacked})
  execute_process(COMMAND sh -c "apt-get download -qq libsundials-dev && dpkg-deb -x *.deb ."
                  WORKING_DIRECTORY ${unpacked} RESULT_VARIABLE failed ERROR_VARIABLE cause)
  if(failed)
    message(FATAL_ERROR "${cause}CVODES is missing. Install SUNDIALS 6 or later, or on Debian or "
                        "Ubuntu run `sudo apt-get update` and try again.")
  endif()
endfunction()

episteer_find_cvodes()
if(NOT EXISTS "${EPISTEER_CVODES_INCLUDE}/cvodes/cvodes.h" OR NOT EXISTS "${EPISTEER_CVODES}")
  episteer_unpack_cvodes()
  foreach(stale EPISTEER_CVODES_INCLUDE EPISTEER_CVODES EPISTEER_SUNDIALS_CORE)
    unset(${stale} CACHE)
  endforeach()
  episteer_find_cvodes(PATHS ${unpacked}/usr NO_DEFAULT_PATH)
endif()

set(EPISTEER_SUNDIALS_LIBRARIES ${EPISTEER_CVODES})
if(EPISTEER_SUNDIALS_CORE)
  list(APPEND EPISTEER_SUNDIALS_LIBRARIES ${EPISTEER_SUNDIALS_CORE})
endif()
