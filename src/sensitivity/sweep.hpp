#pragma once

#include "model/model.hpp"
#include "numerics/linalg/matrix.hpp"
#include "sensitivity/computed_output.hpp"

/// An output along a line or over a grid of parameter values.
namespace episteer::sensitivity {

struct SweepOptions {
  std::string name;  ///< The NAME of the file's [sweeps.NAME], if that is where it came from.
  /// One or two. Each key names a constant. Its value is a list of values, or text: "LO:HI:N",
  /// "LO:HI:N:log" or "A,B,C".
  std::vector<model::Entry> vary;
  std::optional<model::Entry> output;    ///< By default R0.
  std::optional<model::Entry> duration;  ///< In place of the model's.
  FindComputed computed;                 ///< May be empty.
};

struct SweepAxis {
  std::string name;
  linalg::Vector values;
  bool logarithmic = false;
  double nominal = NAN;  ///< The model's own value; NaN if it has several.
};

struct Sweep {
  std::string name;
  std::string output;
  bool is_r0 = false;
  std::vector<SweepAxis> axes;
  TimeAxis axis;
  linalg::Vector times;  ///< Empty unless the output changes over time.
  /// A row for each point of the grid, the first axis outermost; one column, or one for each time.
  /// NaN where the output could not be computed, and then a warning says why.
  linalg::Matrix values;
  /// For each point of a sweep of curves: the top of its continuous solution, and its time.
  linalg::Vector peaks;
  linalg::Vector peak_times;
  std::size_t negative = 0;          ///< The points at which a compartment goes negative.
  std::size_t points_below_one = 0;  ///< This is reported only for R0.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  /// The value on each axis at this row.
  [[nodiscard]] linalg::Vector point(std::size_t row) const;
};

Sweep sweep(const model::Model& model, const SweepOptions& options);

/// Rejects what `sweep` would reject, without a run.
void check_options(const model::Model& model, const SweepOptions& options);

}  // namespace episteer::sensitivity
