#pragma once

#include "model/model.hpp"
#include "report/document.hpp"

/// How a report shows a policy that begins after t = 0. For any other, these do nothing.
namespace episteer::sections {

/// Opens a finding with "With a policy that begins on 2021-04-30,".
std::string from_policy_start(const model::Model& model, std::string sentence);

void explain_policy_start(report::Section& section, const model::Model& model);

/// Marks the start. The first series, which goes back to t = 0, gives the run before it, which all
/// share and which is drawn once.
void mark_policy_start(report::XyChart& chart, const model::Model& model);

}  // namespace episteer::sections
