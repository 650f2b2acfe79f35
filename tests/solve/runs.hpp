#pragma once

#include <string>
#include <vector>

#include <gmock/gmock.h>

#include "solve/simulator.hpp"

namespace episteer::test {

/// A model with a request, both from text.
struct Study {
  using Names = std::vector<std::string>;

  explicit Study(const std::string& text, const Names& outputs = {}, const Names& free = {})
      : model(model::parse(text)), graph(model.graph) {
    for (const std::string& output : outputs) {
      request.outputs.push_back(model.scalar(graph, model::Entry::of("output", output)));
    }
    for (const std::string& name : free) {
      for (const model::Constant& constant : model.constants(model::Entry::of("free", name))) {
        request.free.push_back(constant.node);
        values.push_back(constant.value);
      }
    }
    options.end = model.duration;
  }

  [[nodiscard]] solve::Solution run() const {
    return solve::Simulator(model, graph, request).run(options, values);
  }

  [[nodiscard]] linalg::Vector state_at(double t) const {
    return transpose(run().compartments(std::array{t})).column(0);
  }

  [[nodiscard]] linalg::Vector outputs_at(double t) const {
    return transpose(run().outputs(std::array{t}).values).column(0);
  }

  model::Model model;
  expr::Graph graph;
  solve::Request request;
  linalg::Vector values;
  solve::RunOptions options{};
};

/// A closed SIR model in a million people. `force` multiplies S * I / N.
inline std::string sir(const std::string& force = "beta", const std::string& more_flows = "") {
  return R"toml(
    infected = ["I"]
    days = 200
    compartments = { S = "N - I", I = 10, R = 0 }
    parameters = { N = 1e6, beta = 0.3, gamma = 0.1, low = 0.05, level = 1000, day = 30.5 }
    [flows]
    recovery = "I -> R : gamma * I"
    infection = "S -> I : ()toml" +
         force + ") * S * I / N\"\n" + more_flows;
}

/// The equation x' = rate.
inline std::string scalar(const std::string& rate, double initial, double days,
                          const std::string& more = "") {
  return "days = " + std::to_string(days) + "\ncompartments.x = " + std::to_string(initial) +
         "\nequations.x = \"" + rate + "\"\n" + more;
}

MATCHER_P2(IsNear, expected, relative,
           "is within " + ::testing::PrintToString(relative) + " times " +
               ::testing::PrintToString(expected)) {
  *result_listener << "which is off by " << arg / expected - 1;
  return std::abs(arg - expected) <= relative * std::abs(expected);
}

}  // namespace episteer::test
