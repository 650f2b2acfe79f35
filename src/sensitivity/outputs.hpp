#pragma once

#include "model/model.hpp"

/// What outputs need and depend on. `graph` is always a copy of the model's that holds them.
namespace episteer::sensitivity {

expr::Nodes nodes_of(std::span<const model::Constant> constants);

/// R0, a reduced output such as peak(I), and whatever is made of those and parameters do not.
bool changes_over_time(const model::Model& model, const expr::Graph& graph, expr::Node output);

/// Outputs that are made of R0 and parameters alone need none.
bool needs_solution(const model::Model& model, const expr::Graph& graph, expr::NodeSpan outputs);

bool needs_r0(const model::Model& model, const expr::Graph& graph, expr::NodeSpan outputs);

/// The underived parameters that the outputs use: themselves, through R0, or through the equations
/// and initial values of the compartments that they use.
std::vector<model::Constant> parameters_used(const model::Model& model, const expr::Graph& graph,
                                             expr::NodeSpan outputs);

/// What a reader should know about R0 as an output of this model, if anything.
std::vector<std::string> notes_on_r0(const model::Model& model, const expr::Graph& graph,
                                     expr::NodeSpan outputs);

/// At most `most` evenly spaced times after 0, whole ones if there are enough, and the end.
std::vector<double> times_until(double duration, std::size_t most);

/// The name of the default total where other species are infected too.
constexpr const char* hosts_total = "total infections of hosts";

/// R0 and the hosts' infections, as far as the model has them; else the last values of its
/// first compartments. They are added to `graph`, a copy of the model's.
std::vector<model::Output> default_outputs(const model::Model& model, expr::Graph& graph);

/// About how many times the output can be computed in a second of one core. It is judged from
/// the size of the work and never from a clock, so that a seed always gives the same result.
double runs_per_second(const model::Model& model, const expr::Graph& graph, expr::Node output,
                       expr::NodeSpan free);

}  // namespace episteer::sensitivity
