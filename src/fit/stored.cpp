#include "fit/stored.hpp"

#include "fit/estimate/unknowns.hpp"

namespace episteer::fit {

std::vector<Entry> overrides(const Result& result) {
  if (!result.converged) throw ComputeError("the fit did not converge, so it has no values to use");
  std::vector<Entry> entries;
  entries.reserve(result.changes.size() + result.estimates.size());
  for (const Change& change : result.changes) entries.push_back(to_entry(change, result.start));
  for (const Estimate& estimate : result.estimates) {
    entries.push_back(Entry::of(estimate.name, estimate.value));
  }
  return entries;
}

}  // namespace episteer::fit
