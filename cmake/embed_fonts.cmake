# Writes the files FONTS into the C++ file SOURCE, as strings, which compile far faster than arrays.
set(literals "")
foreach(font IN LISTS FONTS)
  file(READ ${font} digits HEX)
  string(REGEX REPLACE ".." "\\\\x\\0" escapes "${digits}")
  string(APPEND literals "    \"${escapes}\"sv,\n")
endforeach()
file(WRITE ${SOURCE} "#include \"report/print/font_files.hpp\"

std::span<const std::string_view> episteer::report::font_files() {
  using namespace std::literals;
  static constexpr std::string_view files[] = {
${literals}  };
  return files;
}
")
