// Any bytes give either an error of ours, or a model with finite values and printable equations.

#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "expr/print/print.hpp"
#include "model/infections/infections.hpp"
#include "model/model.hpp"

namespace episteer::model {
namespace {

void check(std::string_view bytes) {
  const Model model = parse(bytes);
  for (const Compartment& compartment : model.compartments) {
    if (!std::isfinite(compartment.initial.value)) std::abort();
    if (expr::to_text(model.graph, compartment.rate).empty()) std::abort();
  }
  for (const std::string& name : model.scenario_names()) {
    if (model.under_scenario(Entry::of("scenario", name)).compartments.empty()) std::abort();
  }
  expr::Graph copy = model.graph;
  new_infections(model, copy);
}

}  // namespace
}  // namespace episteer::model

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    episteer::model::check({reinterpret_cast<const char*>(data), size});
  } catch (const episteer::Error& error) {
    if (*error.what() == '\0') std::abort();
  }
  return 0;
}
