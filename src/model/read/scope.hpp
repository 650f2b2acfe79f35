#pragma once

#include <functional>
#include <map>

#include "model/model.hpp"
#include "model/overrides.hpp"

namespace episteer::model {

using expr::Value;

/// The names of a model that is being built. They may use each other in any order, so each is
/// worked out when it is first needed, and a cycle shows as a name that is needed to work itself
/// out.
class Scope {
 public:
  using Definer = std::function<Value()>;

  explicit Scope(Model& built) : model(built), overrides(built.overrides) {}

  /// Declares the entry's key. `what` is for messages: "a parameter".
  void declare(const Entry& entry, std::string_view what, Definer definer);
  /// Declares a name that expressions cannot spell, such as S(0).
  void declare_hidden(const std::string& name, Definer definer);
  const Value& value(const std::string& name, const SourceLocation& use);

  /// A number, an expression, or a list with a value for each group. `source` is for a flow's rate.
  Value lower(const Entry& entry, const Value* source = nullptr);
  /// Like `lower`, for what is needed at each instant: a rate, a cost, a definition.
  Value lower_instant(const Entry& entry, const Value* source = nullptr);

  /// Gives each element of the value its name, and puts in any override of that element.
  Value name_elements(const std::string& name, Value value,
                      const std::function<Value(const Entry&)>& read_override);

  /// At least 1.
  [[nodiscard]] std::size_t group_count() const;
  /// The value with one node for each group, if the model has groups.
  [[nodiscard]] Value spread(Value value) const;

  Model& model;
  Overrides overrides;

 private:
  struct Declaration {
    std::string what;
    SourceLocation place;
    Definer definer;
    std::optional<Value> value;
  };

  Value lower_list(const Entry& list);
  Value resolve(const expr::Step& name, const Value* source);
  [[noreturn]] void reject_cycle(const std::string& name, const SourceLocation& use) const;

  std::map<std::string, Declaration> declarations_;
  std::vector<std::string> pending_;
  expr::OperationBudget budget_;
};

/// name[group] for a value by group, else the name.
std::string element_name(const Model& model, const std::string& name, const Value& value,
                         std::size_t group);

/// Each element of a value that is not a matrix, under its name.
std::vector<Output> elements(const Model& model, const std::string& name, const Value& value);

/// Rejects a value by group, where one number is needed.
Node single(const Value& value, const Entry& entry);

/// t, duration, days and pi, which a file need not define.
std::optional<Value> built_in_name(const Model& model, Graph& graph, std::string_view name);

[[noreturn]] void reject_unknown_name(const expr::Step& name, std::span<const std::string> known);

/// What changes with the course of the epidemic: compartments and controls.
bool depends_on_state(const Model& model, Node node);

}  // namespace episteer::model
