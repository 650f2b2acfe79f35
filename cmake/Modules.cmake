# How the modules under src/ are compiled. Most of the time of a build goes into headers and their
# templates, so files are compiled in batches, each of which includes the files of whole modules.
# Private names must therefore differ within a module.

# Each batch is named for its modules; one that is not listed has a batch to itself. "json" stands
# for every json.cpp, which thus share one copy of the JSON library. The slowest batches come first,
# so that no core is idle at the end.
set(EPISTEER_BATCHES
  numerics json-simulation-commands-api analysis-fit economics-sections model-report
  solve-sensitivity control base-expr-kernel-table-host)

# These read, arrange and write, or leave their arithmetic to the other modules, so lighter
# optimisation costs no speed that a user would see. A level below -O1 would: the linker keeps one
# copy of each template, and may give theirs to the numerical code.
set(EPISTEER_LIGHT_BATCHES
  json-simulation-commands-api analysis-fit economics-sections model-report cli)
set(EPISTEER_LIGHT_FLAGS -O1 $<$<CXX_COMPILER_ID:GNU>:-fno-inline-functions-called-once>)

# These need flags or definitions of their own, so they are in no batch.
set(EPISTEER_FUSED_SOURCES solve/steppers/runge_kutta.cpp solve/batch/lane_stepper.cpp)
set(EPISTEER_LONE_SOURCES ${EPISTEER_FUSED_SOURCES} base/version.cpp)

# The sums of a Runge-Kutta step are not compared bit for bit, and are faster fused and in vectors.
list(TRANSFORM EPISTEER_FUSED_SOURCES PREPEND src/)
set_source_files_properties(${EPISTEER_FUSED_SOURCES} PROPERTIES
  COMPILE_OPTIONS "-ffp-contract=fast;-fno-math-errno;-fno-trapping-math")
set_source_files_properties(src/base/version.cpp PROPERTIES
  COMPILE_DEFINITIONS EPISTEER_VERSION="${PROJECT_VERSION}")

# Sets `result` to the files to compile for a batch, given its sources relative to src/.
function(episteer_batch_units result batch)
  set(units "")
  set(text "")
  foreach(source IN LISTS ARGN)
    if(EPISTEER_UNITY AND NOT source IN_LIST EPISTEER_LONE_SOURCES)
      string(APPEND text "#include \"${source}\"  // NOLINT(bugprone-suspicious-include)\n")
    else()
      list(APPEND units src/${source})
    endif()
  endforeach()
  if(text)
    file(CONFIGURE OUTPUT batches/${batch}.cpp CONTENT "${text}")
    list(PREPEND units ${PROJECT_BINARY_DIR}/batches/${batch}.cpp)
  endif()
  if(units AND batch IN_LIST EPISTEER_LIGHT_BATCHES)
    set_source_files_properties(${units} PROPERTIES
      COMPILE_OPTIONS "$<$<CONFIG:Release>:${EPISTEER_LIGHT_FLAGS}>")
  endif()
  set(${result} ${units} PARENT_SCOPE)
endfunction()

# Sets `result` to the files to compile for the modules that follow.
function(episteer_module_sources result)
  foreach(module IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src
         ${PROJECT_SOURCE_DIR}/src/${module}/*.cpp)
    list(REMOVE_ITEM sources cli/main.cpp cli/cluster.cpp) # The program itself has these.
    list(REMOVE_ITEM sources ${EPISTEER_FREETYPE_SOURCES}) # Fonts.cmake adds these.
    foreach(source IN LISTS sources)
      if(source MATCHES "/json\\.cpp$")
        list(APPEND sources_of_json ${source})
      else()
        list(APPEND sources_of_${module} ${source})
      endif()
    endforeach()
  endforeach()

  set(all "")
  foreach(batch IN LISTS EPISTEER_BATCHES ARGN)
    string(REPLACE "-" ";" modules ${batch})
    set(sources "")
    foreach(module IN LISTS modules)
      list(APPEND sources ${sources_of_${module}})
      unset(sources_of_${module})
    endforeach()
    episteer_batch_units(units ${batch} ${sources})
    list(APPEND all ${units})
  endforeach()
  set(${result} ${all} PARENT_SCOPE)
endfunction()
