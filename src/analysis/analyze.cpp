#include "analysis/analyze.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/outcomes.hpp"
#include "analysis/r0/pulsed.hpp"
#include "analysis/r0/threshold.hpp"
#include "analysis/structure/populations.hpp"
#include "analysis/structure/shares.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "model/ties.hpp"

namespace episteer::analysis {
namespace {

/// Past these sizes, steps that no one asked for by name are skipped.
constexpr std::size_t most_followed_compartments = 50;
constexpr std::size_t most_infected_for_curves = 64;

constexpr std::size_t most_parameters_tried = 8;

/// Nothing if it depends on the population's size, as under mass action.
std::optional<double> threshold_of_shares(const R0Evaluator& evaluator, const Growth& growth) {
  if (!growth.disease_free) return {};
  const System& system = evaluator.system();
  const auto at_size = [&](double size) {
    Vector state = growth.disease_free->state;
    for (const std::size_t i : growth.per_head) state[i] *= size * system.scale;
    Linearisation matrices =
        evaluator.next_generation().at({}, system.day, pick(state, system.uninfected));
    for (std::size_t k = 0; k < system.infected.size(); ++k) {
      if (std::ranges::binary_search(growth.per_head, system.infected[k]))
        matrices.v(k, k) += growth.disease_free->rate;
    }
    return spectral_radius(matrices);
  };
  try {
    const double value = at_size(1e12);
    return std::abs(at_size(1e10) - value) <= 1e-6 * value ? std::optional(value) : std::nullopt;
  } catch (const ComputeError&) {
    return {};  // The population shrinks faster than the infected leave it.
  }
}

class Analyser {
 public:
  Analyser(const Model& model, const Options& options) : model_(model), options_(options) {
    result_.day = options_.at;
    instant_ = model::settled_times(model, {options_.at})[0];
    result_.order = model.order_value();
    result_.features = model.features();
    result_.system = live_system(model, instant_);
    result_.is_forced = is_forced(model, model.graph, result_.system.rates);
    if (result_.is_forced)
      result_.period = find_period(model, model.graph, result_.system.rates, instant_);
    result_.is_pulsed = !event_names(model, true).empty();
    if (result_.is_pulsed) {
      result_.is_forced = true;
      result_.period = find_pulse_period(model, result_.system);
    }
  }

  Analysis run() {
    list_counters();
    warn_of_events();
    find_r0();
    if (evaluator_) {
      result_.formulas = closed_form(model_, *evaluator_);
      if (!has_many_infected()) result_.conventions = other_conventions(model_, *evaluator_);
      find_settled_r0();
      find_thresholds();
      follow_time();
    }
    if (result_.is_pulsed) {
      describe_pulsed_states();
    } else if (result_.is_forced) {
      describe_forced_states();
    } else {
      find_states();
    }
    warn_of_outcomes(model_, settled_r0_, result_);
    prove_properties();
    return std::move(result_);
  }

 private:
  void list_counters() {
    for (std::size_t i = 0; i < model_.compartments.size(); ++i) {
      if (std::ranges::binary_search(result_.system.compartments, i)) continue;
      const model::Compartment& counter = model_.compartments[i];
      if (counter.group == 0) result_.counters.push_back(counter.base_name);
    }
  }

  void warn_of_events() {
    const std::vector<std::string> names = event_names(model_, false);
    if (names.empty()) return;
    result_.warnings.push_back(fmt::format(
        "The analysis leaves out {}: it describes the equations{}. A run may behave quite "
        "differently.",
        events_in_words(names),
        model_.assigned_parameters.empty() ? " alone"
                                           : ", with each parameter as it is at the start"));
  }

  void find_r0() {
    if (model_.infected().empty()) {
      result_.notes.emplace_back("The file has no `infected`, so the model has no R0.");
      return;
    }
    try {
      evaluator_.emplace(model_, Nodes(), instant_);
      const R0Evaluator::Point point = evaluator_->at();
      result_.r0 = summarise(model_, *evaluator_, point);
      multistart_.strains = filled_by_strains(result_.system, point.matrices);
      result_.system.scale =
          std::max(result_.system.scale, linalg::max_abs(point.disease_free.state));
    } catch (const UndefinedR0& error) {
      return give_up_r0(error.what());
    } catch (const ComputeError& error) {
      return give_up_r0(std::string(error.what()) + ".");
    }
    if (result_.r0->new_infections.empty()) {
      result_.warnings.emplace_back(
          "Nothing counts as new infections, so R0 is 0. Check `infected`, or name them in "
          "`new_infections`.");
    }
    if (!has_valid_signs(result_.r0->matrices)) {
      result_.warnings.emplace_back(
          "F or V has an element of the wrong sign, so R0 may not be a threshold. Check that no "
          "share exceeds 1, and what counts as new infections.");
    }
  }

  void give_up_r0(std::string reason) {
    evaluator_.reset();
    result_.warnings.push_back(std::move(reason));
  }

  void find_settled_r0() {
    settled_r0_ = result_.r0->value;
    if (result_.r0->origin != Origin::initial_state || result_.is_forced) return;
    try {
      settled_r0_ = R0Evaluator(model_, {}, instant_, WhenClosed::settled_state).at().r0;
    } catch (const ComputeError&) {
      return settled_r0_.reset();  // As when a patch empties, and its S/N with it.
    }
    if (std::abs(*settled_r0_ - result_.r0->value) <= 1e-3 * *settled_r0_) return;
    result_.warnings.push_back(fmt::format(
        "The population is closed, so R0 refers to its initial state. Without infection it would "
        "settle at another state, where R0 is {}. That value decides whether the disease can "
        "persist, and bifurcations refer to it. [disease_free] can give either state.",
        rounded(*settled_r0_, 7)));
  }

  [[nodiscard]] bool has_many_infected() const {
    return result_.system.infected.size() > most_infected_for_curves;
  }

  void find_thresholds() {
    for (const model::Entry& name : options_.thresholds) {
      result_.thresholds.push_back(threshold_of(model_, name, instant_));
    }
    if (!options_.thresholds.empty()) return;
    if (!has_many_infected()) {
      result_.thresholds = all_thresholds(model_, instant_);
      return;
    }
    result_.notes.emplace_back(
        "The model is too large to work out R(t), or a threshold for every parameter; ask for one "
        "with --threshold NAME.");
  }

  void follow_time() {
    result_.changing = changing_r0(model_, *evaluator_);
    if (result_.is_pulsed) {
      find_pulsed_threshold();
    } else if (has_forced_threshold() ||
               (result_.changing && !result_.changing->daily.times.empty())) {
      find_periodic_threshold();
    }
    if (result_.periodic) {
      result_.seasonal_effects =
          seasonal_effects(model_, instant_, result_.periodic->value, options_.thresholds);
    }
    if (has_many_infected()) return;
    try {
      result_.effective = effective_reproduction(model_, *evaluator_);
    } catch (const ComputeError& error) {
      result_.warnings.push_back(fmt::format("R(t) is left out: {}", error.what()));
    }
  }

  [[nodiscard]] bool has_forced_threshold() const {
    return result_.is_forced &&
           (std::ranges::binary_search(evaluator_->dependencies(), model_.time) ||
            disease_free_state_moves(model_, *evaluator_));
  }

  void find_pulsed_threshold() {
    std::string warning =
        fmt::format("R0 leaves out {}, and so does not tell whether the disease can persist.",
                    events_in_words(event_names(model_, true)));
    try {
      if (!result_.period) throw ComputeError("the events and the rates have no common period");
      result_.periodic = pulsed_r0(model_, *evaluator_, *result_.period);
      warning += fmt::format(" The threshold that does, over a whole cycle of {}, is {}.",
                             model_.axis.span(rounded(result_.period->length)),
                             rounded(result_.periodic->value, 6));
      if (!result_.period->switches.empty()) {
        warning += fmt::format(" For it, a rate that changes only once stays as it is {}.",
                               model_.axis.on(result_.period->held_at));
      }
    } catch (const ComputeError& error) {
      warning += fmt::format(" No threshold under the pulses is given: {}.", error.what());
    }
    result_.warnings.push_back(std::move(warning));
  }

  void describe_pulsed_states() {
    result_.equilibria.method =
        "Events keep moving the state, so no equilibrium is sought: one of the equations alone "
        "would not be a state of this model.";
    if (options_.bifurcation)
      result_.warnings.emplace_back("There is no bifurcation diagram, as events repeat.");
    if (!evaluator_) return;
    DiseaseFree& free = result_.equilibria.disease_free.emplace();
    free.state = evaluator_->full_state(evaluator_->at());
    free.is_equilibrium = false;
  }

  void find_periodic_threshold() {
    std::string warning =
        std::string(model_.axis.counts_days()
                        ? "The rates change from day to day, so neither R0 on one day"
                        : "The rates change over time, so neither R0 at one time") +
        " nor its mean tells whether the disease can persist.";
    if (result_.period) {
      try {
        result_.periodic = periodic_r0(model_, *evaluator_, *result_.period);
        warning += fmt::format(" The R0 that does, over a whole cycle of {}, is {}.",
                               model_.axis.span(rounded(result_.periodic->period)),
                               rounded(result_.periodic->value, 6));
      } catch (const ComputeError& error) {
        warning += fmt::format(" The seasonal R0, which would, is left out: {}.", error.what());
      }
    } else if (result_.is_forced) {
      warning += " No period was found in which they repeat, so there is no seasonal R0.";
    }
    if (result_.periodic && !result_.period->switches.empty()) {
      warning += fmt::format(" For it, whatever changes only once stays as it is {}.",
                             model_.axis.on(result_.period->held_at));
    }
    result_.warnings.push_back(std::move(warning));
  }

  /// With the rates of one instant held, the model would have equilibria that it does not have.
  void describe_forced_states() {
    result_.equilibria.method =
        "The rates keep changing, so no equilibrium is sought: one for the rates of a single "
        "instant would not be a state of this model. To study the model without its forcing, set "
        "the amplitude to 0, or the parameter to a constant.";
    const bool repeats_each_unit = result_.period && std::abs(result_.period->length - 1) < 1e-9;
    if (repeats_each_unit && model_.section("time_unit") == nullptr) {
      result_.notes.emplace_back(
          "The rates repeat every day. If they are per year, the numbers here hold with \"year\" "
          "for "
          "\"day\": write time_unit = \"year\", and `duration` in place of `days`.");
    }
    if (options_.bifurcation) {
      result_.warnings.emplace_back("There is no bifurcation diagram, as the rates keep changing.");
    }
    if (!evaluator_) return;
    DiseaseFree& free = result_.equilibria.disease_free.emplace();
    free.state = evaluator_->full_state(evaluator_->at());
    free.is_equilibrium = !disease_free_state_moves(model_, *evaluator_);
    free.is_decided = result_.periodic || !has_forced_threshold();
    free.stable = (result_.periodic ? result_.periodic->value : result_.r0->value) < 1;
  }

  /// Where there are several routes, the rate of one may be unable to bring R0 down to 1.
  [[nodiscard]] std::optional<Bifurcation> follow_transmission() const {
    const std::vector<FreeParameter> parameters =
        transmission_parameters(model_, *evaluator_, *result_.r0);
    for (std::size_t k = 0; k < std::min(parameters.size(), most_parameters_tried); ++k) {
      Bifurcation found = follow(parameters[k], false);
      if (found.threshold) return found;
    }
    return {};
  }

  [[nodiscard]] Bifurcation follow(const FreeParameter& parameter, bool diagram) const {
    return bifurcate(
        model_, result_.system,
        {parameter, settled_r0_.has_value(), multistart_, diagram, options_.range, bounds_});
  }

  void prepare_search() {
    if (model_.infected().empty()) return;
    System& system = result_.system;
    find_shares(model_, system);
    const Vector disease_free = evaluator_ ? evaluator_->full_state(evaluator_->at()) : Vector();
    bounds_ = suggested_bounds(model_, system, disease_free);
    if (evaluator_) multistart_.hosts = possible_hosts(model_, system);
  }

  /// Where the population has a size at which it can rest, growth matters only if it attracts too.
  void find_steady_shares() {
    const System& system = result_.system;
    if (!evaluator_ || !result_.features.is_ode() || system.size() > most_followed_compartments)
      return;
    result_.growth = find_growth(model_, system, multistart_.strains);
    if (!result_.growth) return;
    Growth& growth = *result_.growth;
    const auto is_stable = [](const SteadyShares& each) {
      return each.stability == Stability::stable;
    };
    const bool is_free_to_grow =
        growth.disease_free && growth.disease_free->rate > 0 &&
        (result_.r0->origin != Origin::equilibrium || is_stable(*growth.disease_free));
    if (!is_free_to_grow && std::ranges::none_of(growth.endemic, is_stable))
      return result_.growth.reset();
    growth.threshold = threshold_of_shares(*evaluator_, growth);
  }

  void find_states() {
    const std::size_t size = result_.system.size();
    if (model_.infected().empty()) multistart_.signs = Signs::any;
    prepare_search();
    std::optional<Bifurcation> natural;
    if (settled_r0_ && size <= most_followed_compartments) natural = follow_transmission();
    result_.equilibria = find_equilibria(
        model_, result_.system,
        {evaluator_ ? &*evaluator_ : nullptr, natural ? &*natural : nullptr, multistart_, bounds_});
    find_steady_shares();
    if (!result_.equilibria.endemic.empty())
      result_.infected_populations = infected_populations(model_);
    result_.bifurcation = natural;
    if (options_.bifurcation) draw_diagram(free_parameter(model_, *options_.bifurcation, instant_));
    const bool runs_to_infinity = result_.growth && !options_.bifurcation;
    if (result_.bifurcation && !result_.bifurcation->complete && !runs_to_infinity) {
      result_.warnings.push_back(fmt::format(
          "A branch of equilibria could not be followed to its end as {} varies, so special "
          "points may be missing.",
          result_.bifurcation->parameter));
    }
  }

  void draw_diagram(const FreeParameter& parameter) {
    if (result_.equilibria.searched) {
      result_.bifurcation = follow(parameter, true);
    } else {
      result_.warnings.push_back(
          fmt::format("There is no bifurcation diagram: that stops at {} compartments.",
                      most_searched_compartments));
    }
  }

  /// The proofs are of the equations. A move takes no more than is there, so it keeps every
  /// compartment positive; it keeps the bounds too unless it adds to a population.
  void qualify_region() {
    const auto withdraw = [](Claim& claim, const model::Event& event) {
      if (claim.verdict != Verdict::proved) return;
      claim = {
          Verdict::undecided,
          fmt::format("It holds for the equations alone; the proof does not cover the event '{}'.",
                      event.name)};
    };
    const auto stays_within = [&](const model::Move& move) {
      return !move.to || (move.from && std::ranges::all_of(
                                           result_.region.populations, [&](const Population& each) {
                                             return std::ranges::count(each.members, *move.to) <=
                                                    std::ranges::count(each.members, *move.from);
                                           }));
    };
    for (const model::Event& event : model_.events) {
      // A move may cross a bound of the domain, within which alone the proofs hold.
      const bool may_escape = !event.assignments.empty() || !result_.region.domain.bounds().empty();
      if (may_escape) withdraw(result_.region.positivity, event);
      if (may_escape || !std::ranges::all_of(event.moves, stays_within))
        withdraw(result_.region.boundedness, event);
    }
  }

  void prove_properties() {
    result_.region = find_region(model_, whole_disease_free_state());
    if (!model_.events.empty()) qualify_region();
    if (result_.region.positivity.verdict == Verdict::fails && !model_.infected().empty()) {
      result_.warnings.push_back(result_.region.positivity.reason);
    }
    if (!evaluator_) return;
    if (!model_.events.empty()) {
      result_.notes.emplace_back("Global stability is not examined, as the model has events.");
    } else if (expr::depends_on(model_.graph, result_.system.rates, {&model_.time, 1})) {
      result_.notes.emplace_back("Global stability is not examined, as the rates change in time.");
    } else if (result_.system.size() > most_followed_compartments) {
      result_.notes.emplace_back("The model is too large for global stability to be examined.");
    } else {
      result_.global = global_stability(model_, *evaluator_, result_.equilibria, result_.region);
    }
  }

  [[nodiscard]] Vector whole_disease_free_state() const {
    if (!evaluator_) return {};
    return spread(result_.equilibria.disease_free->state, result_.system.compartments,
                  model_.compartments.size());
  }

  const Model& model_;
  Options options_;
  double instant_ = 0;  ///< The time asked for, on the right side of any jump.
  std::optional<R0Evaluator> evaluator_;
  std::optional<double> settled_r0_;  ///< Differs from R0 only for a closed population.
  Multistart multistart_;
  std::vector<Bound> bounds_;
  Analysis result_;
};

}  // namespace

Analysis analyze(const Model& model, const Options& options) {
  return Analyser(model, options).run();
}

void check_options(const model::Model& model, const Options& options) {
  if (options.bifurcation) free_parameter(model, *options.bifurcation, 0);
  for (const model::Entry& name : options.thresholds) free_parameter(model, name, 0);
  if (model.section("disease_free") == nullptr) return;
  expr::Graph copy = model.graph;
  given_state(model, copy);
}

}  // namespace episteer::analysis
