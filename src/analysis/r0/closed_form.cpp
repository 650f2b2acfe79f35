#include "analysis/r0/closed_form.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/equilibria/characteristic.hpp"
#include "analysis/r0/radius_formula.hpp"
#include "analysis/symbolic/algebra.hpp"
#include "analysis/symbolic/elimination.hpp"
#include "base/random.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

constexpr std::size_t most_infected = 14;
constexpr std::size_t most_uninfected = 24;
constexpr double longest_line = 400;
constexpr double longest_text = 4000;

class Derivation {
 public:
  Derivation(const Model& model, const R0Evaluator& evaluator)
      : model_(model),
        evaluator_(evaluator),
        system_(evaluator.system()),
        graph_(evaluator.graph()),
        point_(evaluator.at()),
        size_(system_.infected.size()) {}

  ClosedForm run() {
    derive_state();
    derive_matrices();
    try {
      derive_r0();
    } catch (const ComputeError&) {
      // The formula grew too long, or R0 is not defined at the points that would check it.
      form_.r0.clear();
    }
    derive_polynomial();
    return std::move(form_);
  }

 private:
  [[nodiscard]] Formula shown(Node node) const { return expr::to_formula(graph_, node); }
  [[nodiscard]] bool fits(Node node) const {
    return expr::printed_size(graph_, node) <= longest_line;
  }

  /// A name of ours, made to differ from every name in the model.
  Node label(std::string name, Node value) {
    while (model_.names.contains(name)) name += 'x';
    return graph_.named(name, value);
  }

  [[nodiscard]] Formula definition(Node label) const {
    return equation(shown(label), shown(graph_.operands(label)[0]));
  }

  void derive_state() {
    const EquilibriumEquations* equations = point_.disease_free.equations;
    if (equations == nullptr) {
      state_ = in_parameters(model_, graph_, system_, evaluator_.disease_free().start());
    } else {
      const Nodes residuals =
          in_parameters(model_, graph_, system_, equations->symbolic().residuals);
      state_ = solve_for_state(graph_, equations->system(), residuals, point_.disease_free.state);
    }
    if (!state_) return;
    const Vector values = values_at(graph_, system_, *state_, evaluator_.full_state(point_));
    Vector errors = point_.disease_free.state;
    linalg::add_scaled(errors, -1, values);
    if (!(linalg::max_abs(errors) <= 1e-9 * linalg::max_abs(values))) return state_.reset();
    if (!std::ranges::all_of(*state_, [&](Node node) { return fits(node); })) return;
    for (std::size_t k = 0; k < state_->size(); ++k) {
      form_.disease_free.push_back(
          equation(shown(system_.states[system_.uninfected[k]]), shown((*state_)[k])));
    }
  }

  /// With the disease-free formulas put in; or only those that are 0.
  Node at_state(Node node, bool zeros_only = false) {
    if (!state_) return node;
    const Nodes symbols = pick(system_.states, system_.uninfected);
    Nodes values = *state_;
    for (std::size_t k = 0; zeros_only && k < values.size(); ++k) {
      if (values[k] != expr::zero) values[k] = symbols[k];
    }
    if (!expr::depends_on(graph_, node, symbols)) return node;
    return simplify(graph_, expr::substitute(graph_, node, symbols, values));
  }

  /// Compartments keep their names where their formulas would make the matrix much longer.
  Nodes readable(const SparseNodes& matrix) {
    const Nodes elements = in_parameters(model_, graph_, system_, matrix.nodes);
    Nodes dense(size_ * size_, expr::zero);
    Nodes full = dense;
    for (std::size_t k = 0; k < elements.size(); ++k) {
      dense[matrix.places[k]] = at_state(elements[k], true);
      full[matrix.places[k]] = at_state(elements[k]);
    }
    const auto length = [&](const Nodes& all) {
      return expr::printed_size(graph_, graph_.sum(all));
    };
    if (length(full) <= length(dense) + 6.0 * static_cast<double>(elements.size())) dense = full;
    form_.uses_state |= expr::depends_on(graph_, graph_.sum(dense), system_.states);
    return dense;
  }

  void name_exit_rates() {
    std::map<Node, Node> names;
    for (std::size_t i = 0; size_ > 1 && i < size_; ++i) {
      Node& rate = v_[i * size_ + i];
      if (expr::terms(graph_, rate).size() < 2) continue;
      if (expr::depends_on(graph_, rate, system_.states)) continue;
      if (!names.contains(rate)) {
        const Node name = label(fmt::format("{}_{}", free_letter("kqwh"), names.size() + 1), rate);
        form_.exit_rates.push_back(definition(names[rate] = name));
      }
      rate = names[rate];
    }
  }

  void derive_matrices() {
    f_ = readable(evaluator_.next_generation().f());
    v_ = readable(evaluator_.next_generation().v());
    name_exit_rates();
    if (!std::ranges::all_of(joined(f_, v_), [&](Node node) { return fits(node); })) return;
    for (const auto& [name, elements] : {std::pair("F", &f_), std::pair("V", &v_)}) {
      std::vector<Formula> cells;
      for (const Node element : *elements) cells.push_back(shown(element));
      form_.matrices.push_back(equation(Formula::name(name), expr::matrix(cells, size_)));
    }
  }

  /// Each parameter is a little less than its value, so that shares stay below 1, and none is 0.
  [[nodiscard]] Vector sample(const Nodes& nodes, std::uint64_t point) const {
    const Nodes parameters = basic_parameters(model_);
    Vector values = expr::evaluate(graph_, parameters);
    Random random(4, point);
    for (double& value : values) value = (value == 0 ? 0.05 : value) * random.uniform(0.7, 0.95);
    return expr::evaluate(graph_, nodes, joined(joined(parameters, system_.states), {system_.time}),
                          joined(joined(values, generic_state(system_, point)), {system_.day}));
  }

  Node combined(const Nodes& parts, bool is_sum) {
    Node whole = expr::zero;
    for (const Node part : parts) {
      whole = graph_.make(is_sum || whole == expr::zero ? Op::add : Op::max, whole, part);
    }
    return whole;
  }

  [[nodiscard]] bool is_r0(const Graph& graph, Node node) const {
    const double value = values_at(graph, system_, {&node, 1}, evaluator_.full_state(point_))[0];
    return std::abs(value - point_.r0) <= 1e-8 * point_.r0;
  }

  void derive_r0() {
    const auto radius =
        radius_formula(graph_, f_, v_, pick(system_.names, system_.infected),
                       [&](const Nodes& nodes, std::uint64_t k) { return sample(nodes, k); });
    if (!radius) return;
    Nodes labels;
    Nodes written;
    for (const auto& [compartment, value] : radius->parts) {
      const std::string tag = compartment.empty() ? std::to_string(labels.size() + 1) : compartment;
      labels.push_back(radius->parts.size() == 1 ? value : label("R_" + tag, value));
      written.push_back(at_state(value));
    }
    const Node whole = combined(labels, radius->is_sum);
    if (!is_r0(graph_, whole)) return;
    write_text(combined(written, radius->is_sum));
    if (!std::ranges::all_of(radius->parts, [&](const auto& part) { return fits(part.value); })) {
      return;
    }
    form_.r0.push_back(equation(Formula::name("R0"), shown(whole)));
    if (labels.size() < 2) return;
    const Vector values = values_at(graph_, system_, labels, evaluator_.full_state(point_));
    for (std::size_t k = 0; k < labels.size(); ++k) {
      form_.r0.push_back(equation(definition(labels[k]), Formula::number(values[k], 4)));
      form_.parts.push_back({graph_.name(labels[k]), values[k]});
    }
  }

  void write_text(Node r0) {
    r0 = expr::expand(graph_, {&r0, 1}, written_parameters(model_))[0];
    if (expr::depends_on(graph_, r0, system_.states)) return;
    if (expr::printed_size(graph_, r0) > longest_text) return;
    const std::string text = expr::to_text(graph_, r0);
    try {
      Graph copy = model_.graph;
      const Node read_back = model_.scalar(copy, model::Entry::of("r0_formula", text));
      if (is_r0(copy, read_back)) form_.r0_text = text;
    } catch (const InputError&) {
      // It uses a number that the file's syntax cannot name, such as an element of a matrix.
      form_.r0_text.reset();
    }
  }

  /// The first of the letters that the model does not number, as in c1 or c_2, which print alike.
  [[nodiscard]] char free_letter(std::string_view letters) const {
    for (const char letter : letters) {
      const auto is_numbered = [&](const auto& entry) {
        const std::string& name = entry.first;
        return name.size() > 1 && name[0] == letter &&
               name.find_first_not_of("_0123456789", 1) == std::string::npos;
      };
      if (std::ranges::none_of(model_.names, is_numbered)) return letter;
    }
    return letters.front();
  }

  void derive_polynomial() {
    const std::vector<Indices> blocks = irreducible_blocks(point_.matrices.f - point_.matrices.v);
    const Indices block = std::ranges::max(blocks, {}, &Indices::size);
    const std::size_t n = block.size();
    if (n < 2 || n > 4 || form_.matrices.empty()) return;
    std::vector<Term> elements;
    for (const std::size_t i : block) {
      for (const std::size_t j : block) {
        elements.push_back(graph_(f_[i * size_ + j]) - v_[i * size_ + j]);
      }
    }
    const auto coefficients =
        characteristic_polynomial(elements, n, graph_(expr::zero), graph_(expr::one));
    const Term z = graph_(label("z", expr::zero));
    Term polynomial = z.apply(Op::power, z.constant(static_cast<double>(n)));
    std::vector<Formula> lines;
    for (std::size_t k = 1; k <= n; ++k) {
      const Node value = simplify(graph_, coefficients[k]);
      if (!fits(value)) return;
      const Node name = label(fmt::format("{}_{}", free_letter("cpbgy"), k), value);
      polynomial = polynomial + graph_(name) * z.apply(Op::power, z.constant(double(n - k)));
      lines.push_back(definition(name));
    }
    form_.polynomial = joined({equation(shown(polynomial), Formula::number(0))}, lines);
  }

  const Model& model_;
  const R0Evaluator& evaluator_;
  const System& system_;
  Graph graph_;
  R0Evaluator::Point point_;
  std::size_t size_;
  std::optional<Nodes> state_;
  Nodes f_;
  Nodes v_;
  ClosedForm form_;
};

}  // namespace

ClosedForm closed_form(const Model& model, const R0Evaluator& evaluator) {
  const System& system = evaluator.system();
  if (system.infected.size() > most_infected || system.uninfected.size() > most_uninfected) {
    return {};
  }
  return Derivation(model, evaluator).run();
}

}  // namespace episteer::analysis
