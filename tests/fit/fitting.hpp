#pragma once

#include <cmath>
#include <string>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "base/random.hpp"
#include "base/text.hpp"
#include "fit/fit.hpp"
#include "numerics/stats/distributions.hpp"
#include "solve/simulator.hpp"
#include "support/files.hpp"

namespace episteer::fit {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

/// x = a + b t, so that the fit is a linear regression with answers in closed form.
inline const std::string line_model = R"(days = 10
[compartments]
x = { value = 1, range = [-100, 100] }
[parameters]
b = { value = 1, range = [-100, 100] }
[equations]
x = "b"
)";

inline const std::string sir_model = R"(infected = ["I"]
start = 2021-01-01
days = 100
[compartments]
S = "N - I"
I = 10
R = 0
[parameters]
N = 1e5
beta = 0.4
gamma = 0.2
[flows]
infection = "S -> I : beta * S * I / N"
recovery = "I -> R : gamma * I"
)";

inline model::Model with(const model::Model& model, const std::vector<std::string>& assignments) {
  std::vector<model::Entry> entries;
  entries.reserve(assignments.size());
  for (const std::string& text : assignments) {
    entries.push_back(model::parse_assignment("--set", text));
  }
  return model.with(entries);
}

/// The expression on days 1, 2, ...
inline Vector simulate(const model::Model& model, const std::string& expression, int days) {
  expr::Graph graph = model.graph;
  const expr::Node node = model.scalar(graph, model::Entry::of("output", expression));
  const solve::Simulator simulator(model, graph, {.outputs = {node}});
  const double rtol = model.order_value() < 1 ? 0 : 1e-11;
  return simulator.run({.end = 1.0 * days, .rtol = rtol})
      .outputs(linalg::linspace(1, days, days))
      .values.column(0);
}

/// Columns y, z, ... on days 1, 2, ...
inline std::string daily_csv(const std::vector<Vector>& columns) {
  std::string csv = columns.size() == 1 ? "day,y\n" : "day,y,z\n";
  for (std::size_t row = 0; row < columns[0].size(); ++row) {
    csv += std::to_string(row + 1);
    for (const Vector& column : columns) csv += "," + exact_number(column[row]);
    csv += "\n";
  }
  return csv;
}

inline Vector with_normal_noise(Vector values, double sd, Random random) {
  for (double& value : values) value += sd * random.normal();
  return values;
}

/// Poisson counts, or negative binomial ones if a dispersion is given.
inline Vector as_counts(Vector values, Random random, double k = 0) {
  for (double& value : values) {
    value = stats::draw_poisson(k > 0 ? value * stats::draw_gamma(k, random) / k : value, random);
  }
  return values;
}

/// The values as they would be observed with the noise that this loss assumes.
inline Vector with_noise_of(const std::string& loss, Vector values, Random random) {
  if (loss == "squares") return with_normal_noise(values, 0.03 * linalg::max_abs(values), random);
  if (loss != "log_squares") return as_counts(values, random, loss == "poisson" ? 0 : 10);
  for (double& value : values) value *= std::exp(0.2 * random.normal());
  return values;
}

inline bool covers(const Interval& interval, double truth) {
  return interval.lower <= truth && truth <= interval.upper;
}

/// `table` is the body of [fit].
inline Result fit_to(const std::string& model, const std::string& csv, const std::string& table,
                     Options options = {}) {
  const test::Folder folder;
  options.data = folder.write("cases.csv", csv);
  return run(model::parse(model + "[fit]\n" + table), options);
}

}  // namespace episteer::fit
