#pragma once

#include <memory>
#include <span>
#include <vector>

#include "expr/graph.hpp"

namespace episteer::kernel {

/// What to compile. Inputs may be any nodes; named nodes that are not inputs are inlined, and
/// constants are folded. What depends on `parameters` alone is computed once, when they are set.
struct Signature {
  expr::Nodes parameters;
  expr::Node time;  ///< May be left out if the outputs do not use it.
  expr::Nodes variables;
  expr::Nodes outputs;
};

enum class Backend {
  automatic,  ///< Machine code where it can run, else the interpreter.
  interpreter,
};

class Program;

/// Compiled outputs, with a workspace. A copy shares the code and has a workspace of its own, so
/// give each thread a copy.
class Function {
 public:
  Function(const expr::Graph& graph, const Signature& signature,
           Backend backend = Backend::automatic);

  /// Call before the first evaluation, unless there are no parameters.
  void set_parameters(std::span<const double> values);
  /// `variables` and `outputs` must not overlap.
  void operator()(double time, std::span<const double> variables, std::span<double> outputs);
  std::vector<double> operator()(double time, std::span<const double> variables);

  [[nodiscard]] bool is_machine_code() const;

 private:
  std::shared_ptr<const Program> program_;
  std::vector<double> workspace_;
};

}  // namespace episteer::kernel
