#include "expr/parse/lower.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"

namespace episteer::expr {
namespace {

using Shape = Value::Shape;

/// The operations that a file calls by name.
std::vector<Op> functions() {
  std::vector<Op> all;
  for (int i = 0; i <= static_cast<int>(Op::choose); ++i) {
    if (!function_name(static_cast<Op>(i)).empty()) all.push_back(static_cast<Op>(i));
  }
  return all;
}

/// What a name before brackets may have meant. `before` ends with the steps of its arguments.
std::string bracket_hint(const Step& call, std::span<const Step> before) {
  const auto is_time = [&](std::size_t back) {
    if (call.arguments != 1 || before.size() < back) return false;
    const Step& step = before[before.size() - back];
    return step.kind == Step::Kind::name && step.name == "t";
  };
  if (is_time(1)) {
    return fmt::format("leave out \"(t)\": {} alone is its value at time t", call.name);
  }
  if (is_time(3) && before.back().op == Op::subtract) {
    return "a value at an earlier time cannot be used: for a delay, add a compartment to wait in";
  }
  if (call.name == "log10") return "write log(x) / log(10)";
  if (call.name == "power") return "write pow(a, b), or a^b";
  if (call.name == "ifelse") return "write if(condition, a, b)";
  if (lower_case(call.name) == "heaviside") return "write step(x)";
  return fmt::format("to multiply, write {} * (...)", call.name);
}

[[noreturn]] void reject_function(const Step& call, std::span<const Step> before) {
  std::vector<std::string> known{"step", "pow", "total", "mix", "transpose"};
  for (const Op op : functions()) known.emplace_back(function_name(op));
  const std::string near_miss = suggest(call.name == "ln" ? "log" : call.name, known);
  const std::string hint = bracket_hint(call, before);
  reject(call.place, fmt::format("'{}' is not a function", call.name),
         near_miss.starts_with("did") ? near_miss + " If not, " + hint : hint);
}

void expect_arguments(const Step& call, int count) {
  if (call.arguments == count) return;
  reject(call.place,
         fmt::format("{} takes {}, not {}", call.name, counted(count, "argument"), call.arguments));
}

/// A stack machine over the steps.
class Lowering {
 public:
  Lowering(Graph& graph, const Resolver& resolve, std::span<const std::string> groups)
      : graph_(graph), resolve_(resolve), groups_(groups) {}

  Value run(const Syntax& syntax, OperationBudget& budget) {
    for (const Step& step : syntax) {
      stack_.push_back(value_of(step));
      done_ = {syntax.data(), done_.size() + 1};
      budget.spend(stack_.back().nodes.size(), graph_, step.place);
    }
    return pop();
  }

 private:
  Value value_of(const Step& step) {
    if (step.kind == Step::Kind::number) return {{graph_.constant(step.number)}};
    if (step.kind == Step::Kind::name) return pick(resolve_(step), step);
    if (step.kind == Step::Kind::call) return pick(call(step), step);
    return apply_to_stack(step.op, step);
  }

  Value call(const Step& step) {
    if (step.name == "step") return heaviside(step);
    if (step.name == "pow") {
      expect_arguments(step, 2);
      return apply_to_stack(Op::power, step);
    }
    if (step.name == "total") return total(step);
    if (step.name == "mix") return mix(step);
    if (step.name == "transpose") return transpose(step);
    const std::vector<Op> known = functions();
    const auto op = std::ranges::find(known, step.name, function_name);
    if (op == known.end()) reject_function(step, done_);
    if ((*op == Op::min || *op == Op::max) && step.arguments > 2) {
      for (int k = 2; k < step.arguments; ++k) stack_.push_back(apply_to_stack(*op, step));
    } else {
      expect_arguments(step, arity(*op));
    }
    return apply_to_stack(*op, step);
  }

  Value apply_to_stack(Op op, const Step& step) {
    std::array<Value, 3> operands{Value{{zero}}, Value{{zero}}, Value{{zero}}};
    for (int k = arity(op) - 1; k >= 0; --k) operands[k] = pop();
    if (step.swapped) std::swap(operands[0], operands[1]);
    Value result = *std::ranges::max_element(operands, {}, &Value::shape);
    for (const Value& operand : operands) {
      if (operand.shape == Shape::single || operand.shape == result.shape) continue;
      reject(step.place, "a matrix cannot be combined with a value by group",
             "write mix(C, x) for the sum over j of C[i][j] * x[j]");
    }
    for (std::size_t i = 0; i < result.nodes.size(); ++i) {
      result.nodes[i] = graph_.make(op, operands[0][i], operands[1][i], operands[2][i]);
    }
    return result;
  }

  Value heaviside(const Step& step) {
    expect_arguments(step, 1);
    stack_.insert(stack_.end() - 1, Value{{zero}});
    return apply_to_stack(Op::less_equal, step);
  }

  Value total(const Step& step) {
    expect_arguments(step, 1);
    return {{graph_.sum(pop_by_group(step))}};
  }

  Value mix(const Step& step) {
    expect_arguments(step, 2);
    const Nodes x = pop_by_group(step);
    const Nodes matrix = pop_matrix(step);
    Value result{Nodes(x.size()), Shape::by_group};
    for (std::size_t i = 0; i < x.size(); ++i) {
      for (std::size_t j = 0; j < x.size(); ++j) {
        const Node term = graph_.make(Op::multiply, matrix[i * x.size() + j], x[j]);
        result.nodes[i] = graph_.make(Op::add, result.nodes[i], term);
      }
    }
    return result;
  }

  Value transpose(const Step& step) {
    expect_arguments(step, 1);
    Nodes matrix = pop_matrix(step);
    const std::size_t n = groups_.size();
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < i; ++j) std::swap(matrix[i * n + j], matrix[j * n + i]);
    }
    return {std::move(matrix), Shape::matrix};
  }

  [[nodiscard]] Value pick(Value value, const Step& step) const {
    if (step.group.empty()) return value;
    if (groups_.empty()) {
      reject(step.place, "[ ] picks a group, and this model has none", "group with round brackets");
    }
    const auto group = std::ranges::find(groups_, step.group);
    if (group == groups_.end()) {
      reject(step.place, fmt::format("there is no group '{}'", step.group),
             suggest(step.group, groups_));
    }
    const auto index = static_cast<std::size_t>(group - groups_.begin());
    if (value.shape != Shape::matrix) return {{value[index]}};
    const auto row = NodeSpan(value.nodes).subspan(index * groups_.size(), groups_.size());
    return {Nodes(row.begin(), row.end()), Shape::by_group};
  }

  Value pop() {
    Value value = std::move(stack_.back());
    stack_.pop_back();
    return value;
  }

  Nodes pop_by_group(const Step& call) {
    Value value = pop();
    if (value.shape == Shape::matrix) {
      reject(call.place, fmt::format("{} needs a value by group here, not a matrix", call.name));
    }
    value.nodes.resize(std::max<std::size_t>(groups_.size(), 1), value[0]);
    return std::move(value.nodes);
  }

  Nodes pop_matrix(const Step& call) {
    Value value = pop();
    if (value.shape != Shape::matrix) {
      reject(call.place, fmt::format("the first argument of {} must be a matrix", call.name),
             "a matrix has a row for each group: C = [[9, 4], [2, 7]]");
    }
    return std::move(value.nodes);
  }

  Graph& graph_;
  const Resolver& resolve_;
  std::span<const std::string> groups_;
  std::span<const Step> done_;
  std::vector<Value> stack_;
};

}  // namespace

void refuse_calls_of_own_names(const Syntax& syntax,
                               const std::function<bool(const std::string&)>& is_own) {
  for (const Step& step : syntax) {
    if (step.kind != Step::Kind::call || step.arguments != 1) continue;
    const bool gives_way = step.name == "floor" || step.name == "ceil" || step.name == "mod" ||
                           step.name == "pow" || step.name == "gamma_function";
    if (!gives_way || !is_own(step.name)) continue;
    reject(step.place,
           fmt::format("'{}' is not a function here, as the file defines it", step.name),
           bracket_hint(step, {syntax.data(), &step}) + "; to use the function, rename your own");
  }
}

void OperationBudget::spend(std::size_t values, const Graph& graph, const SourceLocation& place) {
  checkpoint();
  spent_ += values;
  // The graph holds equal values once, so a model may work out more values than it has operations.
  constexpr std::size_t values_per_operation = 4;
  if (std::max(spent_ / values_per_operation, graph.size()) <= limits::model_nodes) return;
  reject(place,
         fmt::format("with its groups expanded, the model has more than {} operations",
                     limits::model_nodes),
         "merge some of the groups");
}

Value lower(Graph& graph, const Syntax& syntax, const Resolver& resolve,
            std::span<const std::string> groups, OperationBudget* budget) {
  OperationBudget own;
  return Lowering(graph, resolve, groups).run(syntax, budget != nullptr ? *budget : own);
}

}  // namespace episteer::expr
