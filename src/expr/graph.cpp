#include "expr/graph.hpp"

#include <bit>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/memory.hpp"
#include "base/text.hpp"
#include "expr/term.hpp"

namespace episteer::expr {
namespace {

constexpr std::uint32_t vacant = UINT32_MAX;

bool has_name(Op op) { return op == Op::symbol || op == Op::named; }

/// Whether the number is as easy to read as the arithmetic that gave it: 0.1 is, 1/3 is not.
bool is_short(double value) { return std::isfinite(value) && round_to_digits(value, 10) == value; }

}  // namespace

std::string_view function_name(Op op) {
  // clang-format off
  switch (op) {
    case Op::abs: return "abs";
    case Op::exp: return "exp";
    case Op::log: return "log";
    case Op::sqrt: return "sqrt";
    case Op::sin: return "sin";
    case Op::cos: return "cos";
    case Op::tanh: return "tanh";
    case Op::floor: return "floor";
    case Op::ceil: return "ceil";
    case Op::gamma_function: return "gamma_function";
    case Op::cumulative: return "cumulative";
    case Op::per_period: return "new";
    case Op::peak: return "peak";
    case Op::peak_day: return "peak_day";
    case Op::final_value: return "final";
    case Op::min: return "min";
    case Op::max: return "max";
    case Op::mod: return "mod";
    case Op::polygamma: return "polygamma";
    case Op::choose: return "if";
    case Op::constant: case Op::symbol: case Op::named: case Op::negate: case Op::add:
    case Op::subtract: case Op::multiply: case Op::divide: case Op::power: case Op::less:
    case Op::less_equal: case Op::equal: break;
  }
  // clang-format on
  return {};
}

Graph::Graph() : table_(256, vacant) {
  constant(0);
  constant(1);
}

Node Graph::constant(double value) {
  return intern({Op::constant, {}, std::bit_cast<std::uint64_t>(value + 0.0)});
}

Node Graph::symbol(std::string_view name) { return intern({Op::symbol}, name); }

Node Graph::named(std::string_view name, Node value) { return intern({Op::named, {value}}, name); }

Node Graph::make(Op op, Node a, Node b, Node c) {
  if (const auto node = simplified(op, a, b, c)) return *node;
  if (const auto node = folded(op, a, b)) return *node;
  return intern({op, {a, b, c}});
}

Node Graph::sum(NodeSpan terms) {
  Node total = zero;
  for (const Node term : terms) total = make(Op::add, total, term);
  return total;
}

Term Graph::operator()(Node node) { return {*this, node}; }

std::optional<double> Graph::number(Node node) const {
  if (op(node) != Op::constant) return {};
  return std::bit_cast<double>(entries_[node.id].payload);
}

std::optional<Node> Graph::simplified(Op op, Node a, Node b, Node c) {
  // Signs move to the front of a product, where `terms` can see them.
  const auto is_negative = [&](Node x) {
    return this->op(x) == Op::negate || number(x).value_or(0) < 0;
  };
  const auto minus = [&](Node x) { return make(Op::negate, x); };
  switch (op) {
    case Op::negate:
      if (const auto value = number(a)) return constant(-*value);
      if (this->op(a) == Op::negate) return operands(a)[0];
      return {};
    case Op::add:
      if (a == zero || b == zero) return a == zero ? b : a;
      if (is_negative(b)) return make(Op::subtract, a, minus(b));
      return {};
    case Op::subtract:
      if (a == b) return zero;
      if (a == zero || b == zero) return b == zero ? a : minus(b);
      if (is_negative(b)) return make(Op::add, a, minus(b));
      return {};
    case Op::multiply:
      if (a == one || b == zero) return b;
      [[fallthrough]];
    case Op::divide:
      if (b == one || (a == zero && b != zero)) return a;
      if (is_negative(a)) return minus(make(op, minus(a), b));
      if (is_negative(b)) return minus(make(op, a, minus(b)));
      return {};
    case Op::power:
      if (b == zero || b == one) return b == zero ? one : a;
      return {};
    case Op::choose:
      if (const auto condition = number(a)) return *condition != 0 ? b : c;
      if (b == c) return b;
      return {};
    // clang-format off
    case Op::constant: case Op::symbol: case Op::named: case Op::abs: case Op::exp: case Op::log:
    case Op::sqrt: case Op::sin: case Op::cos: case Op::tanh: case Op::cumulative:
    case Op::per_period: case Op::peak: case Op::peak_day: case Op::final_value: case Op::min:
    case Op::max: case Op::less: case Op::less_equal: case Op::equal: case Op::floor: case Op::ceil:
    case Op::mod: case Op::gamma_function: case Op::polygamma: break;
      // clang-format on
  }
  return {};
}

std::optional<Node> Graph::folded(Op op, Node a, Node b) {
  const auto first = number(a);
  const auto second = number(b);
  if (!first || !second) return {};
  const double value = apply(op, *first, *second);
  if (!is_short(value)) return {};
  return constant(value);
}

Node Graph::intern(Entry entry, std::string_view name) {
  std::uint32_t& found = slot(entry, name);
  if (found != vacant) return {found};
  if (size() % (1 << 20) == 0 && size() > 0) {
    // The list may have to double, beside its table and the copies that callers hold.
    require_memory(6.0 * sizeof(Entry) * static_cast<double>(size()),
                   "working with this model's expressions", "use fewer groups");
  }
  if (size() >= limits::graph_nodes) throw ComputeError("the model's expressions grew too large");
  if (has_name(entry.op)) {
    entry.payload = names_.size();
    names_.emplace_back(name);
  }
  const Node node{static_cast<std::uint32_t>(size())};
  found = node.id;
  entries_.push_back(entry);
  if (2 * size() > table_.size()) grow_table();
  return node;
}

std::uint32_t& Graph::slot(const Entry& entry, std::string_view name) {
  const bool by_name = has_name(entry.op);
  std::uint64_t hash = by_name ? std::hash<std::string_view>()(name) : entry.payload;
  for (const std::uint32_t part : {static_cast<std::uint32_t>(entry.op), entry.operands[0].id,
                                   entry.operands[1].id, entry.operands[2].id}) {
    hash = (hash ^ (hash >> 32) ^ part) * 0x9E3779B97F4A7C15;
  }
  for (std::size_t i = hash >> 32;; ++i) {
    std::uint32_t& id = table_[i & (table_.size() - 1)];
    if (id == vacant) return id;
    const Entry& other = entries_[id];
    if (other.op != entry.op || other.operands != entry.operands) continue;
    if (by_name ? names_[other.payload] == name : other.payload == entry.payload) return id;
  }
}

void Graph::grow_table() {
  table_.assign(4 * table_.size(), vacant);
  for (std::uint32_t id = 0; id < size(); ++id) {
    const Entry& entry = entries_[id];
    slot(entry, has_name(entry.op) ? names_[entry.payload] : std::string_view()) = id;
  }
}

}  // namespace episteer::expr
