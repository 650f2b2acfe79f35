#include "economics/replay.hpp"

#include <algorithm>

#include "expr/walk.hpp"

namespace episteer::economics {
namespace {

solve::Drive free_columns(const control::Result& result) {
  if (result.free.empty()) return {};
  const solve::Drive& all = result.controls;
  solve::Drive drive{all.times, linalg::Matrix(all.times.size(), result.free.size()), all.linear};
  for (std::size_t k = 0; k < all.times.size(); ++k) {
    for (std::size_t j = 0; j < result.free.size(); ++j)
      drive.values(k, j) = all.values(k, result.free[j]);
  }
  return drive;
}

}  // namespace

void Replay::substitute(expr::NodeSpan from, expr::NodeSpan to) {
  const expr::Nodes rates = expr::substitute(model.graph, model.rates(), from, to);
  for (std::size_t i = 0; i < rates.size(); ++i) model.compartments[i].rate = rates[i];
  request.outputs = expr::substitute(model.graph, request.outputs, from, to);
}

Replay replay_of(const model::Model& model, const expr::Graph& graph, expr::NodeSpan outputs,
                 const control::Result& result) {
  Replay replay{model, {}, {.end = model.days, .drive = free_columns(result)}};
  replay.model.graph = graph;
  replay.request.outputs.assign(outputs.begin(), outputs.end());
  expr::Nodes controls;
  expr::Nodes values;
  for (std::size_t i = 0; i < model.controls.size(); ++i) {
    const model::Control& control = model.controls[i];
    controls.push_back(control.node);
    values.push_back(std::ranges::count(result.free, i) > 0 ? control.node : control.off);
  }
  replay.substitute(controls, values);
  for (const std::size_t i : result.free) replay.request.driven.push_back(controls[i]);
  return replay;
}

}  // namespace episteer::economics
