#pragma once

#include "control/optimize.hpp"
#include "control/pontryagin/derivation.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// The optimal controls, their effect against a run with every control off, the evidence for them
/// and their derivation. A result that failed shows only why.
report::Section control_section(const model::Model& model, const control::Result& result);

/// For a section that shows a total of infections: says so if they are of several populations.
void qualify_infections(report::Section& section, const model::Model& model);

/// Pontryagin's conditions, written out.
report::Section derivation_section(const model::Model& model,
                                   const control::Derivation& derivation);

}  // namespace episteer::sections
