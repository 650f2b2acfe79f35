include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The manual page and the completions come from the commands themselves, so they cannot go stale.
add_executable(episteer_describe tools/describe.cpp)
episteer_configure(episteer_describe)
target_link_libraries(episteer_describe PRIVATE episteer_terminal episteer)
add_custom_command(TARGET episteer_describe POST_BUILD
  COMMAND episteer_describe ${PROJECT_BINARY_DIR} VERBATIM)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/episteer)
install(TARGETS episteer_cli)
install(TARGETS episteer EXPORT episteer)
install(DIRECTORY include/episteer TYPE INCLUDE)
install(EXPORT episteer NAMESPACE episteer:: DESTINATION ${package_folder}
        FILE episteerTargets.cmake)
write_basic_package_version_file(episteerConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

# A static CVODES goes with the library, so that a program that links it needs no SUNDIALS.
foreach(library IN LISTS EPISTEER_SUNDIALS_LIBRARIES)
  if(library MATCHES "/([^/]+\\.a)$")
    install(FILES ${library} DESTINATION ${CMAKE_INSTALL_LIBDIR}/episteer)
    set(library "\${CMAKE_CURRENT_LIST_DIR}/../../episteer/${CMAKE_MATCH_1}")
  endif()
  list(APPEND installed_sundials ${library})
endforeach()
install(FILES ${EPISTEER_CVODES_INCLUDE}/../share/doc/libsundials-dev/copyright
        TYPE DOC RENAME copyright.sundials OPTIONAL)
# The licences of the embedded fonts must go with the program.
foreach(package fonts-liberation2 fonts-dejavu-core)
  file(REAL_PATH /usr/share/doc/${package}/copyright licence)
  install(FILES ${licence} TYPE DOC RENAME copyright.${package} OPTIONAL)
endforeach()
configure_file(cmake/episteerConfig.cmake.in episteerConfig.cmake @ONLY)
install(FILES cmake/Dependencies.cmake ${PROJECT_BINARY_DIR}/episteerConfig.cmake
              ${PROJECT_BINARY_DIR}/episteerConfigVersion.cmake DESTINATION ${package_folder})

install(FILES ${PROJECT_BINARY_DIR}/episteer.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/episteer.bash RENAME episteer
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${PROJECT_BINARY_DIR}/_episteer
        DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The episteer authors")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_PACKAGE_DESCRIPTION
  "Derives R0 and the equilibria of a compartmental model, fits it to data, ranks its parameters,
optimises its controls, compares strategies by cost, and writes a report.")
# Only programs that link the library need these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "libfmt-dev, libfreetype-dev, libpugixml-dev, libtbb-dev, libtomlplusplus-dev, libzip-dev, zlib1g-dev")
include(CPack)
