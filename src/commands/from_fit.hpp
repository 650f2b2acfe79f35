#pragma once

#include "commands/definition/command.hpp"
#include "sensitivity/sampling/uncertainty.hpp"

/// What later commands take from a fit, besides its estimates.
namespace episteer::commands {

/// The loaded model, with the start of the policy that `from` gives.
std::shared_ptr<const model::Model> policy_model(const Settings& settings);
/// Rejects a `from` that is no time, whether or not it lies within the run.
void check_policy_start(const model::Model& model, const Settings& settings);

/// Reads `vary`, whether it is a table or a list of "NAME=RANGE".
std::vector<model::Entry> read_vary(const Settings& settings);
/// Reads `vary` and `spread`, and passes over `fitted`.
sensitivity::UncertaintyOptions read_named_uncertainty(const Settings& settings);
/// The same, with the fit's joint draws if `vary` asks for them.
sensitivity::UncertaintyOptions read_uncertainty(const Settings& settings);
/// For a command that samples only on request: by `samples`, `--vary fitted`, or a `vary` in its
/// own table. 0 if there is no request.
std::size_t requested_samples(const Settings& settings);

}  // namespace episteer::commands
