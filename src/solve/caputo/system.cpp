#include "solve/caputo/system.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "episteer/error.hpp"
#include "expr/derivative.hpp"
#include "expr/walk.hpp"
#include "solve/ode/tangents.hpp"
#include "solve/ode/time_segments.hpp"

namespace episteer::solve::caputo {

struct System::Signatures {
  Signatures(const Equations& equations, bool sensitivities);

  Graph graph;
  Nodes differentiated;  ///< The parameters, if there are sensitivities.
  kernel::Signature start;
  kernel::Signature rates;
  kernel::Signature tangent;  ///< The Jacobian times a vector, which compiles in linear time.
};

System::Signatures::Signatures(const Equations& equations, bool sensitivities)
    : graph(equations.graph), differentiated(sensitivities ? equations.parameters : Nodes()) {
  Tangents tangents(graph, differentiated);
  start = {
      equations.parameters,
      equations.time,
      {},
      joined({tangents.of_outputs(equations.initial), tangents.of_outputs({&equations.order, 1})})};

  tangents.hold_fixed(equations.driven);
  rates = {equations.parameters, equations.time,
           joined({equations.driven, tangents.of_inputs(equations.states)})};
  rates.outputs = tangents.of_outputs(equations.rates);

  const std::size_t n = equations.compartments;
  Nodes direction;
  for (std::size_t i = 0; i < n; ++i)
    direction.push_back(graph.symbol(fmt::format("direction#{}", i)));
  tangent = {equations.parameters, equations.time,
             joined({equations.driven, equations.states, direction})};
  tangent.outputs = expr::directional_derivative(graph, std::span(equations.rates).first(n),
                                                 std::span(equations.states).first(n), direction);
}

System::System(const Equations& equations, bool sensitivities)
    : System(equations, Signatures(equations, sensitivities)) {}

System::System(const Equations& equations, const Signatures& signatures)
    : compartments_(equations.compartments),
      states_(equations.states.size()),
      blocks_(1 + signatures.differentiated.size()),
      driven_(equations.driven.size()),
      order_varies_(expr::depends_on(equations.graph, equations.order, signatures.differentiated)),
      names_(equations.names),
      can_regrow_(equations.can_regrow),
      start_(signatures.graph, signatures.start),
      rates_(signatures.graph, signatures.rates),
      tangent_(signatures.graph, signatures.tangent) {
  can_regrow_.resize(components());
  for (std::size_t i = 0; i < components(); ++i)
    has_memory_.push_back(i % states_ < compartments_ ? 1 : 0);
}

void System::set_parameters(std::span<const double> parameters) {
  parameters_.assign(parameters.begin(), parameters.end());
  for (kernel::Function* function : {&start_, &rates_, &tangent_})
    function->set_parameters(parameters);
  constants_ = start_(0, {});
  if (!(order() > 0 && order() <= 1)) {
    throw ComputeError(
        fmt::format("the order is {}, but must be above 0 and at most 1", rounded(order())));
  }
  for (std::size_t i = 0; i < components(); ++i) {
    if (!std::isfinite(initial()[i]))
      throw ComputeError(fmt::format("{} is not a finite number at t = 0", name(i)));
  }
}

std::string System::name(std::size_t component) const {
  return (component < states_ ? "" : "the sensitivity of ") + names_[component % states_];
}

void System::rates(double time, std::span<const double> components, std::span<double> rates) {
  load(time, components);
  rates_(time, variables_, rates);
}

Matrix System::jacobian(double time, std::span<const double> components) {
  load(time, components.first(states_));
  variables_.resize(variables_.size() + compartments_);
  const std::span<double> direction = std::span(variables_).last(compartments_);
  Matrix columns(compartments_, compartments_);
  for (std::size_t j = 0; j < compartments_; ++j) {
    checkpoint();
    direction[j] = 1;
    tangent_(time, variables_, columns.row(j));
    direction[j] = 0;
  }
  // An infinite slope, as of sqrt(I) at 0, is of no use to an iteration.
  std::ranges::replace_if(
      columns.values(), [](double x) { return !std::isfinite(x); }, 0);
  return transpose(columns);
}

void System::load(double time, std::span<const double> components) {
  variables_.resize(driven_ + components.size());
  std::ranges::copy(components, variables_.begin() + driven_);
  for (std::size_t j = 0; j < driven_; ++j) variables_[j] = signal_at(*forcing_, j, time).first;
}

}  // namespace episteer::solve::caputo
