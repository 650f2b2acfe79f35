#pragma once

#include "base/json.hpp"
#include "model/model.hpp"
#include "report/paper/manuscript.hpp"

namespace episteer::sections {

/// The methods of a paper. They are read from a study's results, and so are those that it used.
std::vector<report::paper::MethodsParagraph> paper_methods(const model::Model& model,
                                                           const Json& results);

}  // namespace episteer::sections
