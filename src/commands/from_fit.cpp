#include "commands/from_fit.hpp"

#include <algorithm>

#include "base/lists.hpp"
#include "fit/data/observations.hpp"
#include "fit/draws.hpp"
#include "fit/fit.hpp"
#include "sensitivity/sampling/ranges.hpp"

namespace episteer::commands {
namespace {

using model::Entry;

/// These words are not reserved, so a name of the model comes first.
bool is_keyword(const model::Model& model, const std::string& text, std::string_view word) {
  return text == word && !model.names.contains(word);
}

/// The time of the last row of the fit that is in use, or else of the data that [fit] names.
double end_of_data(const LoadedModel& loaded, const Entry& from) {
  const model::Model& model = loaded.model;
  const auto on_own_axis = [&](double time, const TimeAxis& axis) {
    const bool are_dated = axis.start && model.axis.start;
    return time + axis.shift + (are_dated ? model.axis.time_of(*axis.start) : -model.axis.shift);
  };
  if (const auto& fitted = loaded.setup.fit; fitted && !fitted->times.empty())
    return on_own_axis(fitted->times.back(), fitted->axis);
  if (fit::fit_names(model).empty()) {
    reject(from.place, "\"data_end\" needs a [fit], which names the data",
           "give a date or a time instead");
  }
  const fit::Settings settings = fit::read_settings(model, {});
  return on_own_axis(fit::read_observations(settings).timeline.times.back(), settings.model.axis);
}

/// Takes `fitted` out of the list, and returns it if it asks for the fit's draws.
std::optional<Entry> take_fitted(const Settings& settings, std::vector<Entry>& vary) {
  const auto found = std::ranges::find_if(vary, [&](const Entry& each) {
    return is_keyword(settings.loaded()->model, each.key, "fitted");
  });
  if (found == vary.end()) return {};
  const Entry fitted = *found;
  vary.erase(found);
  const bool is_bare = fitted.kind == Entry::Kind::text && fitted.text.empty();
  if (!is_bare && fitted.kind != Entry::Kind::boolean) {
    reject(fitted.place, "'fitted' stands for the fit's own draws, so it takes no range",
           "write `--vary fitted`, or in a table `fitted = true`");
  }
  return is_bare || fitted.as_boolean() ? std::optional(fitted) : std::nullopt;
}

sensitivity::JointSample joint_sample(const fit::Result& fitted, const Entry& request,
                                      const Settings& settings) {
  if (fitted.start() != nullptr) {
    reject(request.key_place, "the fit estimates `start`, which cannot vary from draw to draw",
           "fix `start`, and estimate the initial number of infected instead");
  }
  // A Hessian gives as many different draws as are wanted.
  const std::size_t stored = fitted.joint ? fitted.joint->sample.rows() : 0;
  const std::uint64_t wanted =
      std::clamp<std::uint64_t>(settings.count("samples").value_or(0), 2000, 100'000);
  fit::JointDraws draws =
      fit::joint_draws(fitted, stored > 0 ? stored : wanted, *settings.count("seed"));
  const std::string_view article = "the ";
  return {std::string(fit::in_words(draws.source).substr(article.size())), std::move(draws.names),
          mapped(fitted.estimates, &fit::Estimate::value), std::move(draws.values)};
}

}  // namespace

std::shared_ptr<const model::Model> policy_model(const Settings& settings) {
  const std::shared_ptr<const LoadedModel>& loaded = settings.loaded();
  std::optional<Entry> from = settings.entry("from");
  if (!from) return {loaded, &loaded->model};
  if (is_keyword(loaded->model, from->text, "data_end")) {
    from->number = end_of_data(*loaded, *from);
    from->kind = Entry::Kind::number;
  }
  from->key = model::keys::policy_start;
  return shared(loaded->model.with({&*from, 1}));
}

void check_policy_start(const model::Model& model, const Settings& settings) {
  const Entry* from = settings.find("from");
  if (from != nullptr && !is_keyword(model, from->text, "data_end"))
    std::ignore = model.time_of(*from);
}

std::vector<Entry> read_vary(const Settings& settings) {
  const Entry* vary = settings.find("vary");
  if (vary != nullptr && vary->kind == Entry::Kind::table) return vary->items;
  return sensitivity::read_assignments(settings.list("vary"));
}

sensitivity::UncertaintyOptions read_named_uncertainty(const Settings& settings) {
  sensitivity::UncertaintyOptions options{read_vary(settings), *settings.number("spread")};
  take_fitted(settings, options.vary);
  return options;
}

sensitivity::UncertaintyOptions read_uncertainty(const Settings& settings) {
  sensitivity::UncertaintyOptions options{read_vary(settings), *settings.number("spread")};
  const std::optional<Entry> request = take_fitted(settings, options.vary);
  const std::shared_ptr<const fit::Result>& fitted = settings.loaded()->setup.fit;
  if (request && fitted) {
    options.fitted = shared(joint_sample(*fitted, *request, settings));
  } else if (request && settings.given("vary") != nullptr) {
    reject(request->key_place, "there is no fit to draw from",
           "add --fitted FILE, with the output of 'fit --json'");
  } else if (request) {
    options.warnings.emplace_back(
        "`vary` asks for the fit's draws, but no fit is in use, so the samples do not show how "
        "uncertain the estimates are.");
  } else if (fitted && options.vary.empty()) {
    options.notes.emplace_back(
        "The samples do not use the fit's own uncertainty. For that, add `--vary fitted`, or "
        "`vary = \"fitted\"` in the model file.");
  }
  return options;
}

std::size_t requested_samples(const Settings& settings) {
  constexpr std::size_t usual_samples = 1000;
  if (const auto samples = settings.count("samples")) return *samples;
  const Entry* own = settings.loaded()->model.section(settings.command().name);
  std::vector<Entry> vary = read_vary(settings);
  const bool is_asked = (own != nullptr && own->find("vary") != nullptr) ||
                        (settings.given("vary") != nullptr && take_fitted(settings, vary));
  return is_asked ? usual_samples : 0;
}

}  // namespace episteer::commands
