#pragma once

#include <string>

#include "model/model.hpp"

namespace episteer::model {

/// An expression of the first group as the file would write it for all: S for S[young], and
/// total(I) for I[young] + I[old].
std::string without_first_group(const Model& model, std::string text);

}  // namespace episteer::model
