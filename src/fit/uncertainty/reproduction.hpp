#pragma once

#include "fit/uncertainty/bootstrap.hpp"
#include "fit/uncertainty/fisher_information.hpp"

namespace episteer::fit {

/// R0 at t = 0 and wherever a parameter changes within the data. Its interval is from `draws`, or
/// without them by the delta method. Adds to `notes` why a model with infections has no R0.
std::vector<PeriodR0> estimate_r0(const Problem& problem, const Optimum& optimum,
                                  const FisherInformation& fisher, const std::vector<Draw>& draws,
                                  double level, std::vector<std::string>& notes);

}  // namespace episteer::fit
