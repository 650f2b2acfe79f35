#pragma once

#include <string>

#include "report/draw/drawing.hpp"

/// Shapes in the operators of PDF, which an EPS file defines for itself. They leave opacity to the
/// caller.
namespace episteer::report {

std::string operands_of(Point point);
std::string operands_of(Colour colour);

/// Builds the path, and does not paint it.
std::string outline_operators(const Path& path);
std::string operators_of(const Path& path);
std::string operators_of(const Dots& dots);

}  // namespace episteer::report
