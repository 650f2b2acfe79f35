#pragma once

#include "control/pontryagin/derivation.hpp"

namespace episteer::control {

/// All that the `control` command shows. After a failure, only `optimum` and `warnings` are set.
struct Explanation {
  Result optimum;
  std::optional<Result> uncontrolled;    ///< With all controls off, if the model then stays finite.
  std::optional<Derivation> derivation;  ///< Only for a model that is small enough to read.
  std::string derivation_failure;        ///< A sentence, if the formulas were too long to print.
  std::string infections_note;           ///< See `note_on_infections`.
  std::vector<std::string> warnings;     ///< The command's warnings, or else the optimum's failure.
};

/// `strategy` has the controls that were fixed while the optimum was found, if any were.
Explanation explain(const model::Model& model, Result optimum,
                    const model::Strategy& strategy = {});

/// Says whose infections are counted, where several species catch them.
std::string note_on_infections(const model::Model& model);

/// Has the optimum's keys, and `uncontrolled` and `derivation`.
Json to_json(const model::Model& model, const Explanation& explanation);

}  // namespace episteer::control
