#pragma once

#include "analysis/analyze.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// R0 and how it comes about, what moves it, and how it changes in time.
void add_r0(report::Section& section, const model::Model& model,
            const analysis::Analysis& analysis);

}  // namespace episteer::sections
