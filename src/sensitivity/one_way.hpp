#pragma once

#include <cmath>

#include "sensitivity/sampling/uncertainty.hpp"

namespace episteer::sensitivity {

class Response;

/// An output with one factor at a time at each end of its range: the data of a tornado diagram.
struct OneWay {
  struct Swing {
    std::string name;
    model::Range range;
    double at_low = NAN;  ///< NaN where the output has no value.
    double at_high = NAN;
  };

  double base = NAN;          ///< At the model's own values.
  std::vector<Swing> swings;  ///< The widest first.
  std::string warning;
};

/// A range without ends is cut to its central 95%. An estimate cannot move alone and still fit the
/// data, so each end is the mean of the 5% of joint draws in which it is lowest, or highest.
OneWay one_way(const Uncertainty& uncertainty, const Response& response);

}  // namespace episteer::sensitivity
