# The fonts of figures for print go into the program, so that it draws the same on any machine.
# Liberation Sans (SIL Open Font License) has the widths of Arial, which journals ask for. DejaVu Sans
# (Bitstream Vera licence) has the signs that it lacks; a small build can do without it.
option(EPISTEER_FALLBACK_FONT "Embed DejaVu Sans, for rare mathematical signs" ON)

# Version 2 of Liberation comes first, since version 1 is under the GPL.
set(font_folders truetype/liberation2 truetype/liberation liberation-sans liberation
                 truetype/dejavu dejavu-sans-fonts TTF)
list(TRANSFORM font_folders PREPEND /usr/share/fonts/)
function(episteer_find_font variable name)
  find_file(${variable} ${name} PATHS ${font_folders} REQUIRED NO_CMAKE_FIND_ROOT_PATH)
  set(EPISTEER_FONTS ${EPISTEER_FONTS} ${${variable}} PARENT_SCOPE)
endfunction()

set(EPISTEER_FONTS "")
episteer_find_font(EPISTEER_FONT_REGULAR LiberationSans-Regular.ttf)
episteer_find_font(EPISTEER_FONT_BOLD LiberationSans-Bold.ttf)
if(EPISTEER_FALLBACK_FONT)
  episteer_find_font(EPISTEER_FONT_FALLBACK DejaVuSans.ttf)
endif()

# No other files see FreeType.
set(EPISTEER_FREETYPE_SOURCES report/print/canvas.cpp report/print/font_set.cpp)

# Sets `result` to those files, and to one that holds the fonts.
function(episteer_font_sources result)
  set(source ${PROJECT_BINARY_DIR}/font_files.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed_fonts.cmake)
  add_custom_command(OUTPUT ${source} DEPENDS ${EPISTEER_FONTS} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DFONTS=${EPISTEER_FONTS}" -DSOURCE=${source} -P ${script})
  set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
  list(TRANSFORM EPISTEER_FREETYPE_SOURCES PREPEND ${PROJECT_SOURCE_DIR}/src/ OUTPUT_VARIABLE users)
  list(TRANSFORM FREETYPE_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE includes)
  list(REMOVE_ITEM includes -isystem/usr/include)
  set_source_files_properties(${users} PROPERTIES COMPILE_OPTIONS "${includes}")
  set(${result} ${source} ${users} PARENT_SCOPE)
endfunction()
