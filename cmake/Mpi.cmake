# MPI is used by one file, so turning it on recompiles only that.
option(EPISTEER_MPI "Share the samples of sweep and sensitivity between MPI ranks" OFF)

set(cluster_source ${PROJECT_SOURCE_DIR}/src/cli/cluster.cpp)
set(MPI_CXX_SKIP_MPICXX ON)
if(EPISTEER_MPI)
  find_package(MPI REQUIRED COMPONENTS CXX)
  set_source_files_properties(${cluster_source} PROPERTIES
    COMPILE_DEFINITIONS "EPISTEER_MPI;${MPI_CXX_COMPILE_DEFINITIONS}"
    INCLUDE_DIRECTORIES "${MPI_CXX_INCLUDE_DIRS}")
  target_link_libraries(episteer_cli PRIVATE ${MPI_CXX_LIBRARIES})
elseif(EPISTEER_TESTS)
  find_package(MPI QUIET COMPONENTS CXX)
endif()

# For the tests: the same objects, with the MPI version of that file in place of the plain one.
if(EPISTEER_TESTS AND MPI_CXX_FOUND)
  add_executable(episteer_mpi ${cluster_source} src/cli/main.cpp)
  episteer_configure(episteer_mpi)
  target_compile_definitions(episteer_mpi PRIVATE EPISTEER_MPI)
  target_link_libraries(episteer_mpi PRIVATE episteer_terminal episteer MPI::MPI_CXX)
endif()
