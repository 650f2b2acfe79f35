#pragma once

#include "analysis/r0/r0_evaluator.hpp"

namespace episteer::analysis {

/// One number of the model that an analysis varies.
struct FreeParameter {
  std::string name;
  Node node;
  double value;
  model::Range limits{-HUGE_VAL, HUGE_VAL};  ///< A control and the Caputo order have limits.
};

/// Rejects a name that is unknown, or that stands for several numbers.
FreeParameter free_parameter(const Model& model, const model::Entry& name, double day);
/// The numbers that can vary with no other changing: underived parameters that are one number for
/// all groups, changing parameters, and controls whose baseline is a plain number.
std::vector<FreeParameter> independent_parameters(const Model& model, double day);

/// R0 as one of the free nodes of an R0Evaluator varies.
class R0Curve {
 public:
  /// `parameters` are the free nodes, and `varied` is an index into them.
  R0Curve(const R0Evaluator& evaluator, const std::vector<FreeParameter>& parameters,
          std::size_t varied);

  /// Nothing where the model stops making sense, as when a share exceeds 1.
  [[nodiscard]] std::optional<double> operator()(double value) const;
  /// The value nearest the present one, by ratio, at which R0 is 1.
  [[nodiscard]] std::optional<double> threshold() const;
  /// The furthest value on the way from `valid` to `wanted` that makes sense.
  [[nodiscard]] double furthest(double valid, double wanted) const;
  /// The index of a strain whose number is above 1 and stays put, while another's moves.
  [[nodiscard]] std::optional<std::size_t> unaffected_strain() const;

 private:
  [[nodiscard]] R0Evaluator::Point point_at(double value) const;

  const R0Evaluator& evaluator_;
  FreeParameter parameter_;
  std::size_t varied_;
  Vector values_;
  bool at_equilibrium_;
};

/// The value that brings R0 to 1, all else being equal; nothing if none was found.
struct Threshold {
  std::string name;
  double present;
  std::optional<double> value;
  std::optional<std::size_t> obstacle;  ///< If none: the strain, if any, that keeps R0 above 1.
};

/// For each independent parameter or control that R0 depends on.
std::vector<Threshold> all_thresholds(const Model& model, double day);
Threshold threshold_of(const Model& model, const model::Entry& name, double day);

}  // namespace episteer::analysis
