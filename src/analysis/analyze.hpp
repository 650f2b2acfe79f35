#pragma once

#include <optional>
#include <vector>

#include "analysis/equilibria/growth.hpp"
#include "analysis/proofs/global.hpp"
#include "analysis/r0/closed_form.hpp"
#include "analysis/r0/conventions.hpp"
#include "analysis/r0/over_time.hpp"
#include "analysis/r0/periodic.hpp"
#include "analysis/r0/r0_summary.hpp"
#include "analysis/r0/seasonal.hpp"
#include "base/json.hpp"
#include "model/model.hpp"

namespace episteer::analysis {

struct Options {
  double at = 0;                            ///< The day on which parameters that change are taken.
  std::optional<model::Entry> bifurcation;  ///< The name of the parameter of a diagram.
  std::optional<model::Range> range;        ///< Of that diagram.
  /// Names to bring R0 to 1 with; by default every independent parameter that R0 depends on.
  std::vector<model::Entry> thresholds;
};

/// Rejects a name that is no parameter, and a mistake in [disease_free].
void check_options(const model::Model& model, const Options& options);

/// The qualitative behaviour of a model, with its controls at their baselines.
struct Analysis {
  double day = 0;
  double order = 1;
  model::Features features;
  System system;                      ///< The compartments of every state below.
  std::vector<std::string> counters;  ///< No rate reads these, so it leaves them out.

  std::optional<R0Summary> r0;  ///< Nothing for a plain ODE system, or if a warning says why.
  ClosedForm formulas;
  std::vector<Convention> conventions;  ///< Other usual ways to count new infections.
  std::vector<Threshold> thresholds;
  std::optional<ChangingR0> changing;
  bool is_forced = false;  ///< The rates never settle, so no equilibrium is sought.
  bool is_pulsed =
      false;  ///< Events repeat. It is then forced too, and `periodic` allows for them.
  std::optional<Period> period;
  std::optional<PeriodicR0> periodic;
  std::vector<SeasonalEffect> seasonal_effects;
  Curve effective;

  Equilibria equilibria;
  std::optional<Growth> growth;
  std::vector<Indices> infected_populations;  ///< They are found if there is an endemic state.
  std::optional<Bifurcation> bifurcation;
  Region region;
  std::optional<GlobalStability> global;

  std::vector<std::string> warnings;
  std::vector<std::string> notes;
};

Analysis analyze(const Model& model, const Options& options = {});

Json to_json(const Analysis& analysis);

}  // namespace episteer::analysis
