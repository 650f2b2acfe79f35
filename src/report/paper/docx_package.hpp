#pragma once

#include <span>
#include <string>
#include <string_view>

#include "report/paper/manuscript.hpp"

namespace episteer::report::paper {

/// A Word file (ECMA-376) around the content of its body. That may use the styles Title, Abstract,
/// Heading1, Heading2, Appendix1, Appendix2, Caption, Figure, Cell, Equation, ListBullet and
/// Bibliography, and embeds the k-th artwork as "image" and k, from 1.
std::string docx_package(std::string_view body, std::span<const Artwork> artworks);

}  // namespace episteer::report::paper
