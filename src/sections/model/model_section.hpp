#pragma once

#include "model/model.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// The flow diagram, the equations and the values.
report::Section model_section(const model::Model& model);

}  // namespace episteer::sections
