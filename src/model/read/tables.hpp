#pragma once

#include "model/read/scope.hpp"

/// The tables of a model file. `declare_` functions only announce names; the others need them all.
namespace episteer::model {

/// Reads `time_unit`, `start` and the duration, before any table.
void read_time_axis(Scope& scope);
/// The time of a date, from `Model::time_of`. It stays on that date while a fit moves the start.
Node time_of_date(Model& model, double time);
void warn_of_calendar_years(Model& model);

void declare_compartments(Scope& scope, const Entry& table);
void declare_parameters(Scope& scope, const Entry& table);
void declare_flows(Scope& scope, const Entry& table);
void declare_controls(Scope& scope, const Entry& table);
void declare_events(Scope& scope, const Entry& table);

void read_initial_values(Scope& scope, const Entry& table);
/// The arrows of "FROM -> TO : EXPRESSION", which are not added to the model.
std::vector<Flow> read_arrows(Scope& scope, const Entry& entry);
/// Adds up the flows into each compartment's rate.
void sum_flows(Model& model);
void read_equations(Scope& scope, const Entry& table);
void read_control_terms(Scope& scope, const Entry& table);
void read_objective(Scope& scope, const Entry& table);
void read_constraints(Scope& scope, const Entry& table);
void read_events(Scope& scope, const Entry& table);

/// What expressions see of a parameter. If an event sets it, that is a second node of the same name
/// over the first: a run takes the second as a state, which starts at the value of the first.
expr::Value as_seen_by_expressions(Scope& scope, const std::string& parameter, expr::Value value);
/// Warns of each flow or equation with a condition such as t == 30, which lasts no time.
void warn_of_instant_rates(Model& model);

/// The index of the first group of the compartment of this name.
std::size_t find_compartment(const Model& model, const std::string& name,
                             const SourceLocation& place);

/// A declaration in its table form, with any override in place: 0.3 is { value = 0.3 }.
Entry quantity_table(Scope& scope, const Entry& declared);

/// The value of such a table, as written or from its file.
Value quantity_value(Scope& scope, const Entry& table);

/// Checks that the named node has a finite value. Its range is left for when all names are known.
Constant make_constant(const Model& model, std::string name, Node node, const Entry& table);

}  // namespace episteer::model
