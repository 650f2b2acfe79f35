#pragma once

#include <optional>

#include "model/model.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// A box for each compartment, whatever its groups. Nothing if the model is too large to draw.
std::optional<report::Figure> flow_diagram(const model::Model& model);

}  // namespace episteer::sections
