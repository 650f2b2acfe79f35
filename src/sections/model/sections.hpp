#pragma once

#include <optional>

#include "model/model.hpp"
#include "report/document.hpp"

namespace episteer::fit {
struct Result;
}  // namespace episteer::fit

namespace episteer::sections {

/// The flow diagram, the equations and the values, of which those from `fitted` are marked.
report::Section model_section(const model::Model& model, const fit::Result* fitted = nullptr);

/// How the results were made, and all that is needed to make them again.
report::Section methods_section(const model::Model& model,
                                const std::optional<model::Entry>& scenario,
                                std::span<const model::Entry> set, std::uint64_t seed);

/// A box for each compartment, whatever its groups. Nothing if the model is too large to draw.
std::optional<report::Figure> flow_diagram(const model::Model& model);

/// When each event fires, and what it does.
report::Table events_table(const model::Model& model);

}  // namespace episteer::sections
