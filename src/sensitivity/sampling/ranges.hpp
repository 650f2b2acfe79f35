#pragma once

#include "model/model.hpp"
#include "numerics/stats/distributions.hpp"
#include "sensitivity/sweep.hpp"

/// Reads what `vary` says, in a file or on the command line. Numbers may be expressions in the
/// model's parameters.
namespace episteer::sensitivity {

/// Turns texts such as "beta=0.1:0.5", or just "beta", into entries of `vary`.
std::vector<model::Entry> read_assignments(std::span<const model::Entry> texts);

/// The constants that the entry's key names.
std::vector<model::Constant> constants_of(const model::Model& model, const model::Entry& varied);

/// The value that these constants share; NaN if they differ.
double common_value(std::span<const model::Constant> constants);

/// Rejects `varied` if one of its constants is among those taken; else adds them.
void require_varied_once(const model::Entry& varied, std::span<const model::Constant> constants,
                         expr::Nodes& taken);

/// [LO, HI], "LO:HI" or "NAME(...)". A normal distribution is cut off at `bounds`.
stats::Distribution read_distribution(const model::Model& model, const model::Entry& varied,
                                      model::Range bounds);

/// [A, B, ...], "A,B,...", "LO:HI", "LO:HI:N" or "LO:HI:N:log".
SweepAxis read_axis(const model::Model& model, const model::Entry& varied);

}  // namespace episteer::sensitivity
