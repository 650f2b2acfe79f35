#pragma once

#include <bitset>
#include <initializer_list>
#include <string>

namespace episteer::model {

/// What a model's dynamics can have beyond smooth ordinary differential equations. A model with a
/// new feature is refused until a solver in solve/backend.cpp lists it.
enum class Feature {
  switches,            ///< A rate holds a comparison, floor, ceil or mod, so it can jump.
  fractional_order,    ///< The derivatives are Caputo derivatives.
  timed_events,        ///< The state jumps at times that are known before the run.
  conditional_events,  ///< The state jumps when a condition turns true.
};

class Features {
 public:
  Features(std::initializer_list<Feature> features = {}) {
    for (const Feature feature : features) add(feature);
  }

  void add(Feature feature) { bits_.set(static_cast<std::size_t>(feature)); }
  void add_event(const std::string& name, bool has_condition);
  [[nodiscard]] bool has(Feature feature) const { return bits_[static_cast<std::size_t>(feature)]; }
  [[nodiscard]] bool is_within(const Features& allowed) const {
    return (bits_ & ~allowed.bits_).none();
  }
  /// Whether these are ordinary differential equations, with or without switches and events.
  [[nodiscard]] bool is_ode() const {
    return is_within({Feature::switches, Feature::timed_events, Feature::conditional_events});
  }
  [[nodiscard]] bool is_fractional() const { return has(Feature::fractional_order); }
  /// Such as "switches and a fractional order".
  [[nodiscard]] std::string in_words() const;

 private:
  std::bitset<16> bits_;
  /// The event to name in a refusal: the first with a condition, else the first.
  std::string event_;
};

}  // namespace episteer::model
