#pragma once

#include "fit/uncertainty/fisher_information.hpp"

namespace episteer::fit {

struct Profiles {
  std::vector<Profile> curves;
  std::vector<Interval> intervals;
  std::vector<std::string> warnings;
};

/// Holds each unknown in turn at other values and fits the rest, until the fit is significantly
/// worse. An end that is never reached is the unknown's limit.
Profiles profile(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
                 double level);

}  // namespace episteer::fit
