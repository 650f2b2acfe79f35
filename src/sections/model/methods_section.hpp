#pragma once

#include "model/model.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// How the results were made, and all that is needed to make them again.
report::Section methods_section(const model::Model& model,
                                const std::optional<model::Entry>& scenario,
                                std::span<const model::Entry> set, std::uint64_t seed);

}  // namespace episteer::sections
