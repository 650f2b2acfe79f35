#include "cli/input.hpp"

#include <algorithm>

#include "cli/output.hpp"
#include "fit/stored.hpp"
#include "sensitivity/sampling/ranges.hpp"

namespace episteer::cli {

std::vector<Option> with_model_options(std::vector<Option> own) {
  own.push_back({"--set", "NAME=VALUE",
                 "Change a parameter, an initial value, a control's baseline, start or days",
                 true});
  own.push_back({"--scenario", "NAME", "Use one of the file's [scenarios]"});
  own.push_back({"--fitted", "FILE", "Use the estimates that 'fit --json' printed"});
  // So that a script can pass one set of options to every command.
  if (std::ranges::count(own, option::seed.flag, &Option::flag) == 0) {
    own.push_back({"--seed", "N", "Has no effect: this command gives one result for any seed"});
  }
  own.push_back({"--threads", "N", "Use at most this many threads"});
  return own;
}

table::Format read_format(const Arguments& arguments) {
  const auto text = [&](std::string_view flag) { return arguments.text(flag).value_or(""); };
  return {text("--sheet"), text("--encoding"), text("--separator"), text("--decimal")};
}

sensitivity::UncertaintyOptions read_uncertainty(const Arguments& arguments) {
  return {sensitivity::read_assignments(arguments.entries("--vary")),
          arguments.number("--spread", 0, 1)};
}

study::Setup read_setup(const Arguments& arguments) {
  study::Setup setup{model::open(arguments.operand()), arguments.entry("--scenario")};
  if (const auto path = arguments.text("--fitted")) setup.fitted = fit::read_overrides(*path);
  for (const std::string& assignment : arguments.texts("--set")) {
    setup.set.push_back(model::parse_assignment("--set", assignment));
  }
  if (const auto days = arguments.text("--days")) {
    setup.set.push_back(
        model::Entry::of("days", *days, SourceLocation::in_argument("--days", *days)));
  }
  return setup;
}

model::Model load_model(const Arguments& arguments) {
  model::Model model = study::load(read_setup(arguments));
  print_warnings(model.warnings);
  return model;
}

}  // namespace episteer::cli
