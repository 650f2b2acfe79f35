#pragma once

#include "report/document.hpp"
#include "sensitivity/bands.hpp"
#include "sensitivity/sensitivity.hpp"
#include "sensitivity/sweep.hpp"

namespace episteer::sections {

/// Its first figure is the tornado chart of the first output, or its indices over time.
report::Section sensitivity_section(const sensitivity::Result& result);

/// The diagram, the table and the finding of `Ranking::one_way`.
void add_tornado(report::Section& section, const sensitivity::Ranking& ranking);

/// "a Latin hypercube of 500 samples", or "500 draws from the fit's posterior".
std::string sample_in_words(std::span<const sensitivity::Factor> factors, std::size_t samples);

/// What was varied, and how.
report::Table ranges_table(std::span<const sensitivity::Factor> factors, std::string file);

/// One section for all the sweeps, each with its figures and its table.
report::Section sweep_section(std::span<const sensitivity::Sweep> sweeps);

/// A row for each point of the grid, and for each time.
report::Table sweep_table(const sensitivity::Sweep& sweep);

/// Its first figure has a panel for each compartment.
/// The figures show `drawn`, which is the same sample at times that follow the curves.
report::Section bands_section(const sensitivity::Bands& bands, const sensitivity::Bands& drawn);

/// A row for each time. Column I is the median, and I_q2.5 to I_q97.5 are the other quantiles.
report::Table bands_table(const sensitivity::Bands& bands);

}  // namespace episteer::sections
