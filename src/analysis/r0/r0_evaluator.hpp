#pragma once

#include "analysis/r0/disease_free.hpp"
#include "analysis/r0/next_generation.hpp"
#include "model/infections/infections.hpp"

namespace episteer::analysis {

/// The model is sound, but has no R0, as when cases are imported.
class UndefinedR0 : public InputError {
 public:
  using InputError::InputError;
};

/// Evaluates R0, with the disease-free state and the matrices F and V that lead to it, for any
/// values of the free nodes. Safe on any number of threads.
class R0Evaluator {
 public:
  struct Point {
    Vector free_values;
    double day;
    DiseaseFreeSolver::Solution disease_free;
    Linearisation matrices;
    double r0;
  };

  R0Evaluator(const Model& model, Nodes free, double day,
              WhenClosed when_closed = WhenClosed::initial_state);

  [[nodiscard]] Point at(std::span<const double> free_values, double day) const;
  [[nodiscard]] Point at(std::span<const double> free_values = {}) const {
    return at(free_values, system_.day);
  }
  /// The derivative of R0 with respect to every node of the graph, by id.
  [[nodiscard]] Vector derivatives(const Point& point) const;
  /// The disease-free state, with zeros for the infected.
  [[nodiscard]] Vector full_state(const Point& point) const;
  /// Every node that R0 can depend on, in ascending order.
  [[nodiscard]] Nodes dependencies() const;

  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] const model::NewInfections& infections() const { return infections_; }
  /// The new infections of each infected compartment.
  [[nodiscard]] Nodes new_cases() const;
  /// What leaves each, less what enters it in other ways.
  [[nodiscard]] const Nodes& losses() const { return losses_; }
  [[nodiscard]] const Transfers& transfers() const { return transfers_; }
  [[nodiscard]] const DiseaseFreeSolver& disease_free() const { return disease_free_; }
  [[nodiscard]] const NextGeneration& next_generation() const { return next_generation_; }

 private:
  NextGeneration linearise();
  std::optional<kernel::Function> compile_imports();
  [[nodiscard]] kernel::Signature signature() const;

  Graph graph_;
  Nodes free_;
  System system_;
  model::NewInfections infections_;
  Nodes losses_;
  /// Cases that arise with no one infected; nothing if there can be none.
  std::optional<kernel::Function> imports_;
  Transfers transfers_;
  DiseaseFreeSolver disease_free_;
  NextGeneration next_generation_;
};

}  // namespace episteer::analysis
