#pragma once

#include <memory>

#include <fmt/format.h>
#include <freetype/freetype.h>
#include <freetype/ftoutln.h>
#include <freetype/ftstroke.h>

#include "base/error.hpp"

namespace episteer::report {

inline void check_freetype(FT_Error code) {
  if (code != 0) throw Error(fmt::format("cannot draw the figure: FreeType's error {}", code));
}

/// It owns the faces that are opened with it, and serves one thread.
using FreeType = std::shared_ptr<FT_LibraryRec_>;

inline FreeType start_freetype() {
  FT_Library library = nullptr;
  check_freetype(FT_Init_FreeType(&library));
  return {library, FT_Done_FreeType};
}

}  // namespace episteer::report
