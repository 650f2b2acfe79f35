// Any text gives either an InputError, or an expression that can be differentiated and printed, and
// whose printed text can be read again.

#include <cstdint>
#include <cstdlib>

#include "expr/derivative.hpp"
#include "expr/parse/lower.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"

namespace episteer::expr {
namespace {

Node read(Graph& graph, const std::string& text) {
  const auto resolve = [&](const Step& step) { return Value{{graph.symbol(step.name)}}; };
  return lower(graph, parse(text, SourceLocation::in_argument("fuzz", text)), resolve)[0];
}

void check(const std::string& text) {
  Graph graph;
  Node node;
  try {
    node = read(graph, text);
  } catch (const InputError&) {
    return;
  }
  const Nodes x{graph.symbol("x")};
  evaluate(graph, derivative(graph, node, x[0]), x, std::array{0.5});
  try {
    read(graph, to_text(graph, node));
  } catch (const InputError& error) {
    // Printing may add brackets, and so pass the limit on nesting.
    if (std::string_view(error.what()).find("nested") == std::string_view::npos) std::abort();
  }
}

}  // namespace
}  // namespace episteer::expr

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  episteer::expr::check({reinterpret_cast<const char*>(data), size});
  return 0;
}
