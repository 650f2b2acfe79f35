#pragma once

#include "control/optimize.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// An empty panel for a control, and the control's profile in a result.
report::XyChart control_panel(const model::Control& control, const report::Axis& time);
report::Series control_series(const control::Result& result, std::size_t control);

/// If all that happens in the panels is over early in the run, ends their time axes there, and
/// returns a sentence for the caption. Otherwise returns nothing.
std::string crop_idle_time(const TimeAxis& axis, report::PanelGrid& grid);

report::Figure controls_figure(const model::Model& model, const control::Result& result);

/// With and without control: each compartment summed over groups, then the infected of each group.
std::vector<report::Figure> effect_figures(const model::Model& model, const control::Result& result,
                                           const std::optional<control::Result>& uncontrolled);

/// The costates, the switching functions and the Hamiltonian.
report::Figure costates_figure(const model::Model& model, const control::Result& result);

/// What the optimal controls achieve, the profile of each, and the constraints that bind.
std::vector<std::string> control_findings(const model::Model& model, const control::Result& result,
                                          const std::optional<control::Result>& uncontrolled);

}  // namespace episteer::sections
