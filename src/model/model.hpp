#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/time_axis.hpp"
#include "expr/graph.hpp"
#include "expr/parse/lower.hpp"
#include "model/entry.hpp"
#include "model/event.hpp"
#include "model/features.hpp"

namespace episteer::model {

using expr::Graph;
using expr::Node;
using expr::Nodes;
using expr::Op;

struct Range {
  double low;
  double high;

  /// A finite part to take trial values from. An infinite end is brought to a distance of 1, or of
  /// the other end's size.
  [[nodiscard]] Range finite_part() const;
};

/// A number that is fixed for a run: a parameter, one period of a changing one, or an initial
/// value.
struct Constant {
  std::string name;  ///< As `--set` takes it: beta, beta@2, beta[old], I.
  Node node;         ///< Named; its operand is the value as written.
  double value;
  bool derived;  ///< From other constants.
  std::optional<Range> range;
  std::string about;
  std::string unit;
  std::string source;  ///< Where its value comes from, such as a citation.
};

struct Compartment {
  std::string name;       ///< S, or S[old].
  std::string base_name;  ///< S.
  std::size_t group;      ///< 0 without groups.
  bool infected;
  Node symbol;
  Node rate;         ///< The right-hand side of its equation.
  Constant initial;  ///< Its node prints as S(0).
};

/// A parameter that changes in time. Unless it repeats, the first value also holds before the first
/// time.
struct Schedule {
  std::string name;
  Node node;  ///< Named; an expression in t and the constants name@1, name@2, ...
  std::vector<double> times;
  bool linear;
  std::optional<double> repeat;  ///< The length of a cycle that begins at the first time.
  /// A table's values are data and not constants, so they have no names.
  std::string file;
  std::vector<double> values;  ///< Only for a table, as are the next three.
  std::string about;
  std::string unit;
  std::string source;
};

/// One arrow. A flow of the file gives one for each of its sources, in each group.
struct Flow {
  std::string name;
  std::optional<std::size_t> from;  ///< Index of a compartment.
  std::optional<std::size_t> to;
  Node rate;
};

/// A named expression.
struct Output {
  std::string name;
  Node node;
};

struct Control {
  std::string name;       ///< u, or u[old] for one that is per group.
  std::string base_name;  ///< u.
  Node node;              ///< Named; its operand is the baseline, so it needs no value to run.
  Node off;
  Node cost;
  Range range;  ///< Either end may be infinite.
  std::string about;
};

/// quantity <= limit, or >=, or ==.
struct Constraint {
  std::string name;  ///< beds, or beds[old].
  Node quantity;
  Node limit;
  bool at_most;
  bool on_total;  ///< It uses cumulative(...) or final(...), and is checked on the last day.
  bool equality = false;  ///< Only on a total. Then `at_most` is set too.

  [[nodiscard]] const char* relation() const { return equality ? "==" : at_most ? "<=" : ">="; }
};

/// Controls that it neither optimises nor fixes are off.
struct Strategy {
  struct Fixed {
    std::size_t control;
    Node value;  ///< An expression in t and the parameters.
  };

  std::string name;
  std::vector<std::size_t> controls;  ///< Those to optimise: indices, ascending.
  std::vector<Fixed> fixed;
};

/// The file that a model came from.
struct File {
  std::string name;    ///< The path, or an example's name.
  std::string folder;  ///< Where its data files are looked for first.
  bool built_in;       ///< Then embedded_files() holds its companions.
  std::string text;
  Entry root;
  bool guessed_code_page = false;  ///< It was not Unicode, and was read as Windows-1252.
};

/// What an expression of a model is for.
enum class Role {
  dynamics,   ///< The solution depends on it.
  objective,  ///< A cost, a constraint, or a control's value when it is off.
  output,     ///< A definition.
  listing,    ///< A part of the others, listed again under its name.
};

/// Keys of overrides that no name in a file can hide.
namespace keys {

constexpr const char* duration = "--duration";
constexpr const char* start_shift = "start@shift";  ///< Sets `TimeAxis::shift`.
constexpr const char* free_start = "start@free";    ///< Sets `Model::free_start`, with this guess.
constexpr const char* policy_start = "--from";      ///< Sets `Model::policy_start`.
/// It follows the values of a fit. Its text is the scenario that the fit was made under, if any.
constexpr const char* end_of_fit = "--fitted";

}  // namespace keys

/// A checked model with its groups expanded. Pass it as a constant; `with` makes a changed one.
struct Model {
  std::shared_ptr<const File> file;
  std::vector<Entry> overrides;  ///< Weakest first.

  std::string title;
  TimeAxis axis;
  double duration = 0;
  std::vector<std::string> groups;

  Graph graph;
  Node time;
  Node order = expr::one;
  /// Set while a fit estimates the start: how long after `axis.start` t = 0 falls.
  std::optional<Node> free_start;
  Node r0;  ///< The symbol that `R0` stands for in an output, where the file does not define it.

  std::vector<Compartment> compartments;  ///< In file order, each with its groups together.
  std::vector<Constant> parameters;
  std::vector<Schedule> schedules;
  std::vector<Output> definitions;  ///< With the parameters that follow a changing one.
  std::vector<Flow> flows;          ///< Empty for a model written as equations.
  std::vector<Output> flow_totals;
  std::vector<Event> events;
  /// The times of events count from this, and none fires before it. A fit of the start moves it.
  Node event_origin = expr::zero;
  /// The parameters that events set. Each node is named over the constant, its value at the start.
  std::vector<Output> assigned_parameters;
  std::vector<Output> impulses;  ///< What the names of events stand for: see Move::impulse.
  std::vector<Control> controls;
  std::optional<Node> burden;  ///< Set if the file has an objective.
  Node final_cost = expr::zero;
  std::vector<Constraint> constraints;
  std::vector<Strategy> strategies;  ///< The file's or the default ones, without `none`.
  /// Until then the controls are at their baselines, and nothing counts. See model/policy.hpp.
  double policy_start = 0;

  std::map<std::string, expr::Value, std::less<>> names;  ///< All that an expression can use.
  std::vector<std::string> warnings;

  /// The model with further overrides: a scenario's items, fitted values or `--set`. An entry's key
  /// is a constant's, a control's or a whole parameter's name, `start` or `duration`. Its value is
  /// whatever the file could have there, such as the table {value = [...], at = [...]}.
  /// The new model has a graph of its own: do not carry nodes over.
  [[nodiscard]] Model with(std::span<const Entry> further) const;

  /// A top-level key that a later step reads, such as "fit"; null if the file has none.
  [[nodiscard]] const Entry* section(std::string_view key) const;
  [[nodiscard]] std::vector<std::string> scenario_names() const;
  /// The model under a scenario. That changes a fitted value, unless the fit was made under it, and
  /// is weaker than any other override.
  [[nodiscard]] Model under_scenario(const Entry& name) const;

  [[nodiscard]] Nodes states() const;
  [[nodiscard]] Nodes rates() const;
  [[nodiscard]] Nodes initial_nodes() const;
  [[nodiscard]] std::vector<double> initial_values() const;
  [[nodiscard]] std::vector<std::size_t> infected() const;
  [[nodiscard]] double order_value() const;
  /// Ask at the time of the run: an order of 1 counts as fractional if it reads a `varied` node.
  [[nodiscard]] Features features(expr::NodeSpan varied = {}) const;

  /// The expressions that a run evaluates and that have one of these roles.
  [[nodiscard]] Nodes expressions(std::initializer_list<Role> roles) const;
  /// Replaces `from` by `to` in the expressions of every role, and in the `further` ones.
  /// Constants, initial values and the nodes that identify controls stay as they are.
  void substitute(expr::NodeSpan from, expr::NodeSpan to, std::vector<Node*> further = {});

  /// The constants that this text names: one, or all the periods and groups of `beta`. A
  /// compartment's name means its initial value, and a control's name its baseline.
  [[nodiscard]] std::vector<Constant> constants(const Entry& name) const;

  /// An expression in the model's names, added to `copy`, a copy of `graph`. It may use R0 and
  /// operations over time. `scalar` rejects a value by group; `outputs` gives one for each group.
  Node scalar(Graph& copy, const Entry& expression) const;
  std::vector<Output> outputs(Graph& copy, const Entry& expression) const;
  /// The value of a number, or of an expression in the parameters.
  [[nodiscard]] double number(const Entry& expression) const;
  /// [low, high], each a number or an expression in the parameters.
  [[nodiscard]] Range range(const Entry& pair) const;
  /// The value of t, from a number or a date.
  [[nodiscard]] double time_of(const Entry& time_or_date) const;
};

/// Reads a model file, or the built-in example of that name.
std::shared_ptr<const File> open(const std::string& path_or_example);

TimeUnit time_unit_of(const File& file);

/// Rejects a later format, and a top-level key that is neither the model's nor one of `further`.
void check_top_level_keys(const File& file, std::span<const std::string> further);

/// Checks the file and makes its model. Overrides come weakest first.
Model build(std::shared_ptr<const File> file, std::vector<Entry> overrides);

/// The overrides of the scenario that this text names.
std::span<const Entry> scenario(const File& file, const Entry& name);

/// `open`, then `build`.
Model load(const std::string& path_or_example, std::span<const Entry> overrides = {});

/// Reads a model from text. Data files are looked for in the working folder.
Model parse(std::string_view text, const std::string& name = "model.toml");

}  // namespace episteer::model
