#pragma once

#include "fit/data/observations.hpp"
#include "numerics/optim/box.hpp"

namespace episteer::fit {

/// A constant to estimate, and the coordinate in which to search for it: asinh(value / unit).
/// That is a logarithm at every size that matters, but it reaches 0 and goes on below.
struct Unknown {
  model::Constant constant;
  model::Range range;  ///< It is finite, even where the file gives none.
  double typical;      ///< A positive size, from the guess.
  double unit;
  std::optional<double> centre = {};  ///< Where the search begins, if not at the file's guess.

  [[nodiscard]] double coordinate(double value) const { return std::asinh(value / unit); }
  /// The coordinate of a bound gives exactly that bound.
  [[nodiscard]] double value(double at) const;
  [[nodiscard]] double slope(double coordinate) const { return unit * std::cosh(coordinate); }
  [[nodiscard]] double guess() const;
  /// The range as the user knows it: from 0 to infinity where the file gives none.
  [[nodiscard]] Interval limits() const;
  /// Whether it is never negative, and so may be off by any factor.
  [[nodiscard]] bool is_scale() const { return range.low >= 0; }
  /// The unknown as it would be if this were its guess.
  [[nodiscard]] Unknown centred_on(double value) const;
};

struct Unknowns {
  std::vector<Unknown> items;
  std::optional<std::size_t> start;  ///< Which of them is the start, if any is.

  [[nodiscard]] std::size_t size() const { return items.size(); }
  const Unknown& operator[](std::size_t j) const { return items[j]; }

  [[nodiscard]] expr::Nodes nodes() const;
  [[nodiscard]] optim::Box box() const;
  [[nodiscard]] Vector guess() const;  ///< The result is in coordinates.
  [[nodiscard]] Vector values(std::span<const double> point) const;
};

/// The change with the values that the model gives its parameter, when `inputs` have `values`.
Change evaluated(Change change, const model::Model& model, expr::Nodes inputs = {},
                 Vector values = {});

/// The schedules that `changes` asks for, each value at its guess. Changes that the data do not
/// reach are left out, with a note.
std::vector<Change> plan_changes(const Settings& settings, double last_time,
                                 std::vector<std::string>& notes);

/// An override that makes the parameter follow the change. With a start, it names dates, and so
/// means the same under a scenario that starts on another day. Where a fit moves the start, each
/// other time is given to `moved`, for its entry.
Entry to_entry(const Change& change, const TimeAxis& axis,
               const std::function<Entry(double)>& moved);
model::Model with_changes(const model::Model& model, const std::vector<Change>& changes);

/// What `estimate` and `changes` name, in a model that has the changes.
Unknowns find_unknowns(const Settings& settings, const model::Model& changed,
                       const Observations& observations);

/// The value of the constant at which the model's order is 1, if it is the order or a bound of it
/// makes it so.
std::optional<double> value_for_order_one(const model::Model& model, const Unknown& unknown);

}  // namespace episteer::fit
