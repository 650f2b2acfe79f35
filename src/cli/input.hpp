#pragma once

#include "cli/command.hpp"
#include "model/model.hpp"
#include "sensitivity/sampling/uncertainty.hpp"
#include "study/setup.hpp"
#include "table/format.hpp"

namespace episteer::cli {

/// Options that several commands share. `--threads` takes effect by itself.
namespace option {
inline const Option json{"--json", "", "Print the result as JSON"};
inline const Option latex{"--latex", "", "Print the result as LaTeX"};
inline const Option plot{"--plot", "FILE.svg", "Also draw the result"};
inline const Option force{"--force", "", "Replace files that episteer did not make"};
inline const Option seed{"--seed", "N", "Seed of the random numbers; 1 by default"};
inline const Option vary{"--vary", "NAME=LO:HI",
                         "With --samples, vary only these, as in 'sensitivity'", true};
inline const Option spread{"--spread", "X",
                           "With --samples, the default range; 0.2, or ±20%, by default"};
}  // namespace option

/// A command's own options, then --set, --scenario, --fitted and --threads.
std::vector<Option> with_model_options(std::vector<Option> own);

/// From --sheet, --encoding, --separator and --decimal.
table::Format read_format(const Arguments& arguments);

/// From --vary and --spread.
sensitivity::UncertaintyOptions read_uncertainty(const Arguments& arguments);

study::Setup read_setup(const Arguments& arguments);

/// The operand's model under those options, checked throughout. Prints its warnings.
model::Model load_model(const Arguments& arguments);

}  // namespace episteer::cli
