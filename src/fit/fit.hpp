#pragma once

#include <string>
#include <vector>

#include "base/json.hpp"
#include "fit/options.hpp"
#include "fit/result.hpp"
#include "model/model.hpp"

namespace episteer::fit {

/// Estimates what the model's [fit] table asks for. A poor fit is a result, with its faults in
/// `warnings`; so is one that did not converge, so look at `converged`.
Result run(const model::Model& model, const Options& options = {});

struct Settings;
struct Observations;
/// The same, for rows that have been read.
Result run(const model::Model& model, Settings settings, Observations observations,
           const Options& options);

Json to_json(const Result& result);

/// Rejects a mistake in the fit's table. It reads no data, and checks names and forms only, since a
/// command that does not fit may give the parameters any values.
void check_table(const model::Model& model, const Options& options);

/// The table [fits.NAME]; for an empty name, [fit] or else the only one of [fits].
const model::Entry& find_table(const model::Model& model, const std::string& name);

/// For `Options::name`: "" if the file has [fit], then each NAME of [fits.NAME].
std::vector<std::string> fit_names(const model::Model& model);

struct DataFile {
  std::string name;    ///< As the table or the options give it.
  std::string source;  ///< Where to get it, if the table says.
  bool at_hand = false;
};

/// The fit's own file; but if that is at hand, any file of a series that is not.
DataFile data_file(const model::Model& model, const Options& options = {});

}  // namespace episteer::fit
