#include "kernel/value_numbering.hpp"

#include <algorithm>
#include <bit>
#include <unordered_map>

#include "base/error.hpp"
#include "base/progress.hpp"
#include "expr/walk.hpp"
#include "kernel/tape.hpp"

namespace episteer::kernel {
namespace {

using expr::Op;
using Id = std::uint32_t;
using Key = std::pair<std::uint64_t, std::uint64_t>;

/// Higher powers lose more digits as products than they save in time.
constexpr int highest_product_power = 8;

/// The multipliers are those of SplitMix64.
struct KeyHash {
  std::size_t operator()(const Key& key) const {
    return key.first * 0x9E3779B97F4A7C15 + key.second * 0xBF58476D1CE4E5B9;
  }
};

/// Gives equal expressions the same number.
class Numbering {
 public:
  Id input(Stage stage) {
    list_.push_back({Op::symbol, stage});
    return list_.size() - 1;
  }

  Id constant(double number) {
    return intern({std::bit_cast<std::uint64_t>(number), 0},
                  {Op::constant, Stage::constant, {}, number});
  }

  Id make(Op op, Id a, Id b = 0, Id c = 0) {
    const Stage stage = std::max({list_[a].stage, list_[b].stage, list_[c].stage});
    if (stage == Stage::constant) {
      return constant(expr::apply(op, list_[a].number, list_[b].number, list_[c].number));
    }
    if (const std::optional<Id> simpler = apply_identity(op, a, b, c)) return *simpler;
    if ((op == Op::add || op == Op::multiply) && a > b) std::swap(a, b);
    const auto pack = [](std::uint64_t high, std::uint64_t low) { return high << 32 | low; };
    return intern({pack(a, b), pack(c, static_cast<Id>(op))}, {op, stage, {a, b, c}});
  }

  std::vector<Value> take() { return std::move(list_); }

 private:
  [[nodiscard]] bool is_constant(Id id) const { return list_[id].stage == Stage::constant; }
  [[nodiscard]] bool is(Id id, double number) const {
    return is_constant(id) && list_[id].number == number;
  }

  std::optional<Id> apply_identity(Op op, Id a, Id b, Id c) {
    if (op == Op::named) return a;
    if (op == Op::mod) return as_remainder(a, b);
    if (op == Op::choose && is_constant(a)) return is(a, 0) ? c : b;
    if (op == Op::add && is(a, 0)) return b;
    if ((op == Op::add || op == Op::subtract) && is(b, 0)) return a;
    if (op == Op::multiply && (is(a, 1) || is(b, 0))) return b;
    if (op == Op::multiply && (is(b, 1) || is(a, 0))) return a;
    if (op == Op::divide && is(b, 1)) return a;
    if (op == Op::power && is_constant(b)) return as_product(a, list_[b].number);
    return std::nullopt;
  }

  /// Follows `expr::modulo`.
  Id as_remainder(Id a, Id b) {
    const Id whole = make(Op::multiply, b, make(Op::floor, make(Op::divide, a, b)));
    const Id rest = make(Op::subtract, a, whole);
    const Id has_wrong_sign = make(Op::less, make(Op::multiply, rest, b), constant(0));
    return make(Op::choose, has_wrong_sign, constant(0), rest);
  }

  /// Writes a small whole power as products, by repeated squaring.
  std::optional<Id> as_product(Id base, double exponent) {
    if (std::abs(exponent) > highest_product_power || exponent != std::round(exponent)) return {};
    if (exponent == 0) return constant(1);
    if (exponent < 0) return make(Op::divide, constant(1), *as_product(base, -exponent));
    const Id half = *as_product(base, std::floor(exponent / 2));
    const Id square = make(Op::multiply, half, half);
    return std::fmod(exponent, 2) == 0 ? square : make(Op::multiply, square, base);
  }

  Id intern(const Key& key, const Value& value) {
    const auto [entry, is_new] = known_.try_emplace(key, list_.size());
    if (is_new) list_.push_back(value);
    return entry->second;
  }

  std::vector<Value> list_;
  std::unordered_map<Key, Id, KeyHash> known_;
};

void require_computable(const expr::Graph& graph, expr::Node node) {
  const Op op = graph.op(node);
  if (op == Op::symbol) reject("'" + graph.name(node) + "' cannot be used here");
  if (expr::is_over_time(op)) {
    reject(std::string(expr::function_name(op)) + "(...) cannot be used here");
  }
}

}  // namespace

Values number_values(const expr::Graph& graph, const Signature& signature) {
  constexpr Id unset = UINT32_MAX;
  Numbering numbering;
  std::vector<Id> ids(graph.size(), unset);
  ids[expr::one.id] = numbering.constant(1);
  numbering.constant(-0.0);

  expr::Nodes inputs;
  const auto bind = [&](expr::Node node, Stage stage) {
    const Id id = numbering.input(stage);
    if (node != expr::zero) ids[node.id] = id;
    inputs.push_back(node);
  };
  bind(signature.time, Stage::body);
  for (const expr::Node node : signature.parameters) bind(node, Stage::setup);
  for (const expr::Node node : signature.variables) bind(node, Stage::body);
  ids[expr::zero.id] = numbering.constant(0);

  std::size_t steps = 0;
  for (const expr::Node node : expr::reachable(graph, signature.outputs, inputs)) {
    if (steps++ % steps_per_checkpoint == 0) checkpoint();
    if (ids[node.id] != unset) continue;
    require_computable(graph, node);
    const auto [a, b, c] = graph.operands(node);
    const std::optional<double> number = graph.number(node);
    ids[node.id] = number ? numbering.constant(*number)
                          : numbering.make(graph.op(node), ids[a.id], ids[b.id], ids[c.id]);
  }

  Values values{numbering.take(), {}};
  for (const expr::Node node : signature.outputs) values.outputs.push_back(ids[node.id]);
  return values;
}

}  // namespace episteer::kernel
