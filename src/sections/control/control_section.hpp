#pragma once

#include "control/explain.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// The optimal controls, their effect against a run with every control off, the evidence for them
/// and their derivation. A result that failed shows only why.
report::Section control_section(const model::Model& model, const control::Explanation& explanation);

/// Pontryagin's conditions, written out.
report::Section derivation_section(const model::Model& model,
                                   const control::Derivation& derivation);

}  // namespace episteer::sections
