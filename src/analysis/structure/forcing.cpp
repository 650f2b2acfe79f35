#include "analysis/structure/forcing.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

constexpr int most_cycles = 12;  ///< The common period holds at most so many of the longest.

/// What is known of an expression f. Unless it is irregular, f(t + T) = f(t) + drift T for any T
/// that is a multiple of all its periods.
struct Course {
  std::optional<double> value;  ///< Set if it is a constant.
  double drift = 0;
  Vector periods;
  bool is_irregular = false;
  bool is_forced = false;
  bool reads_state = false;
  bool is_sinusoid = false;  ///< A multiple of one sine or cosine.

  void add_period(double period) {
    if (std::ranges::count(periods, period) == 0) periods.push_back(period);
    is_forced = true;
  }

  void include(const Course& part) {
    for (const double period : part.periods) add_period(period);
    is_irregular |= part.is_irregular;
    is_forced |= part.is_forced;
    reads_state |= part.reads_state;
  }
};

Course scaled(Course course, double factor) {
  if (factor == 0) return {.value = 0};
  course.drift *= factor;
  return course;
}

/// In t - 365 floor(t / 365) the drifts cancel only up to rounding.
double sum_of_drifts(double a, double b) {
  return std::abs(a + b) <= 1e-14 * std::abs(a) ? 0 : a + b;
}

/// The course of a function that repeats each time its argument has gained `cycle`.
Course repeating(Course argument, double cycle) {
  if (argument.drift != 0) argument.add_period(std::abs(cycle / argument.drift));
  argument.is_forced |= argument.is_irregular;
  argument.drift = 0;
  argument.is_sinusoid = false;
  return argument;
}

/// An even function of a sinusoid repeats twice as often.
Course rectified(Course sinusoid) {
  sinusoid.periods[0] /= 2;
  sinusoid.is_sinusoid = false;
  return sinusoid;
}

/// Nothing for an operation that keeps no drift and makes no period. Some operand is not constant.
std::optional<Course> by_rule(Op op, const Course& a, const Course& b, const Course& c) {
  if (op == Op::named) return a;
  if (op == Op::negate) return scaled(a, -1);
  if (op == Op::multiply && a.value) return scaled(b, *a.value);
  if (op == Op::multiply && b.value) return scaled(a, *b.value);
  if (op == Op::divide && b.value) return scaled(a, 1 / *b.value);
  if (op == Op::divide && a.value == 0) return a;
  if (op == Op::choose && a.value) return *a.value != 0 ? b : c;
  if (op == Op::choose && b.value && b.value == c.value) return b;
  if (op == Op::mod && b.value) return repeating(a, *b.value);
  const bool is_even_power = op == Op::power && b.value && std::fmod(*b.value, 2) == 0;
  if (a.is_sinusoid && (op == Op::abs || is_even_power)) return rectified(a);
  Course course;
  if (op == Op::add || op == Op::subtract) {
    course.include(a);
    course.include(b);
    course.drift = sum_of_drifts(a.drift, op == Op::add ? b.drift : -b.drift);
  } else if (op == Op::sin || op == Op::cos) {
    course = repeating(a, 2 * std::numbers::pi);
    course.is_sinusoid = a.drift != 0 && a.periods.empty();
  } else if (op == Op::floor || op == Op::ceil) {
    course = repeating(a, 1);
    course.drift = a.drift;
  } else {
    return {};
  }
  return course;
}

/// Works out the courses of expressions from the leaves up.
class CourseReader {
 public:
  /// With `held_at`, a condition that changes only once keeps the truth that it has at that time.
  CourseReader(const Model& model, const Graph& graph, std::optional<double> held_at)
      : graph_(graph), time_(model.time), held_at_(held_at) {
    courses_[expr::zero] = {.value = 0};
    courses_[time_] = {.drift = 1};
    for (const model::Schedule& schedule : model.schedules) {
      if (schedule.file.empty() || schedule.repeat) continue;
      if (std::ranges::min(schedule.values) == std::ranges::max(schedule.values)) continue;
      tables_.push_back(schedule.node);
      courses_[schedule.node] = {.is_irregular = true, .is_forced = true};
    }
  }

  /// The course of all the roots together.
  Course read(expr::NodeSpan roots) {
    for (const Node node : expr::reachable(graph_, roots, tables_)) {
      if (!courses_.contains(node)) courses_.emplace(node, course_of(node));
    }
    Course whole;
    for (const Node root : roots) {
      whole.include(courses_.at(root));
      whole.is_irregular |= courses_.at(root).drift != 0;
    }
    return whole;
  }

  [[nodiscard]] const Nodes& switches() const { return switches_; }

 private:
  Course course_of(Node node) {
    const Op op = graph_.op(node);
    if (op == Op::constant) return {.value = graph_.number(node)};
    if (op == Op::symbol) return {.reads_state = true};
    const std::array<Node, 3> operands = graph_.operands(node);
    const Course& a = courses_.at(operands[0]);
    const Course& b = courses_.at(operands[1]);
    const Course& c = courses_.at(operands[2]);
    if (a.value && b.value && c.value)
      return {.value = expr::apply(op, *a.value, *b.value, *c.value)};
    if (std::optional<Course> course = by_rule(op, a, b, c)) return *std::move(course);
    Course course;
    for (const Course* operand : {&a, &b, &c}) course.include(*operand);
    if (expr::is_comparison(op)) {
      if (sum_of_drifts(a.drift, -b.drift) == 0) return course;
      if (held_at_ && !course.reads_state && !course.is_irregular) return held(node);
    }
    course.is_irregular |= a.drift != 0 || b.drift != 0 || c.drift != 0;
    course.is_forced |= op == Op::mod;
    return course;
  }

  Course held(Node comparison) {
    switches_.push_back(comparison);
    return {.value = expr::evaluate(graph_, comparison, {&time_, 1}, {&*held_at_, 1})};
  }

  const Graph& graph_;
  Node time_;
  std::optional<double> held_at_;
  Nodes tables_;
  Nodes switches_;
  std::map<Node, Course> courses_;
};

std::optional<double> common_period(const Vector& periods) {
  if (periods.empty()) return {};
  for (int cycles = 1; cycles <= most_cycles; ++cycles) {
    const double whole = std::ranges::max(periods) * cycles;
    const auto fits = [&](double each) { return std::abs(std::remainder(whole / each, 1)) < 1e-9; };
    if (std::ranges::all_of(periods, fits)) return whole;
  }
  return {};
}

}  // namespace

bool changes_in_time(const Model& model, const Graph& graph, expr::NodeSpan roots) {
  if (!expr::depends_on(graph, roots, {&model.time, 1})) return false;
  const Course course = CourseReader(model, graph, {}).read(roots);
  return course.is_irregular || course.is_forced;
}

bool is_forced(const Model& model, const Graph& graph, expr::NodeSpan roots) {
  return expr::depends_on(graph, roots, {&model.time, 1}) &&
         CourseReader(model, graph, {}).read(roots).is_forced;
}

std::optional<Period> find_period(const Model& model, const Graph& graph, expr::NodeSpan roots,
                                  double day) {
  if (!expr::depends_on(graph, roots, {&model.time, 1})) return {};
  for (const double time : {day, model.duration}) {
    CourseReader reader(model, graph, time);
    const Course course = reader.read(roots);
    if (course.is_irregular) continue;
    if (const auto length = common_period(course.periods))
      return Period{*length, reader.switches(), time};
  }
  return {};
}

Nodes within_period(Graph& graph, Node time, const Period& period, expr::NodeSpan nodes) {
  Nodes truths;
  for (const double truth :
       expr::evaluate(graph, period.switches, {&time, 1}, {&period.held_at, 1}))
    truths.push_back(graph.constant(truth));
  return expr::substitute(graph, nodes, period.switches, truths);
}

}  // namespace episteer::analysis
