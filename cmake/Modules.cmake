# How the modules under src/ are compiled.

# These only read, arrange and write, so lighter optimisation costs no speed that a user would see.
set(EPISTEER_LIGHT_MODULES api cli commands economics host model report sections simulation study)

# These need flags or definitions of their own, so they are in no batch.
set(EPISTEER_FUSED_SOURCES solve/steppers/runge_kutta.cpp solve/batch/lane_stepper.cpp)
set(EPISTEER_LONE_SOURCES ${EPISTEER_FUSED_SOURCES} base/version.cpp)

# The sums of a Runge-Kutta step are not compared bit for bit, and are faster fused and in vectors.
list(TRANSFORM EPISTEER_FUSED_SOURCES PREPEND src/)
set_source_files_properties(${EPISTEER_FUSED_SOURCES} PROPERTIES
  COMPILE_OPTIONS "-ffp-contract=fast;-fno-math-errno;-fno-trapping-math")
set_source_files_properties(src/base/version.cpp PROPERTIES
  COMPILE_DEFINITIONS EPISTEER_VERSION="${PROJECT_VERSION}")

# Sets `result` to the files to compile for the modules that follow. Most of the time of a build goes
# into headers and their templates, so a module is compiled as one batch that includes its files.
# Private names must therefore differ within a module.
function(episteer_module_sources result)
  foreach(module IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src
         ${PROJECT_SOURCE_DIR}/src/${module}/*.cpp)
    list(REMOVE_ITEM sources cli/main.cpp cli/cluster.cpp) # The program itself has these.
    set(units "")
    set(batch "")
    foreach(source IN LISTS sources)
      if(EPISTEER_UNITY AND NOT source IN_LIST EPISTEER_LONE_SOURCES AND NOT module STREQUAL cli)
        string(APPEND batch "#include \"${source}\"  // NOLINT(bugprone-suspicious-include)\n")
      else()
        list(APPEND units src/${source})
      endif()
    endforeach()
    if(batch)
      file(CONFIGURE OUTPUT batches/${module}.cpp CONTENT "${batch}")
      list(APPEND units ${PROJECT_BINARY_DIR}/batches/${module}.cpp)
    endif()
    if(module IN_LIST EPISTEER_LIGHT_MODULES)
      set_source_files_properties(${units} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
    endif()
    list(APPEND all ${units})
  endforeach()
  set(${result} ${all} PARENT_SCOPE)
endfunction()
