#pragma once

#include "model/read/scope.hpp"

/// The tables of a model file. `declare_` functions only announce names; the others need them all.
namespace episteer::model {

void declare_compartments(Scope& scope, const Entry& table);
void declare_parameters(Scope& scope, const Entry& table);
void declare_flows(Scope& scope, const Entry& table);
void declare_controls(Scope& scope, const Entry& table);

void read_initial_values(Scope& scope, const Entry& table);
/// Adds up the flows into each compartment's rate.
void sum_flows(Model& model);
void read_equations(Scope& scope, const Entry& table);
void read_control_terms(Scope& scope, const Entry& table);
void read_objective(Scope& scope, const Entry& table);
void read_constraints(Scope& scope, const Entry& table);

/// The index of the first group of the compartment of this name.
std::size_t find_compartment(const Model& model, const std::string& name,
                             const SourceLocation& place);

}  // namespace episteer::model
