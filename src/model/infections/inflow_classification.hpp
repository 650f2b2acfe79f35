#pragma once

#include "model/model.hpp"

namespace episteer::model {

/// An added term of an infected compartment's equation, with where it has come from.
struct Inflow {
  enum class Kind {
    infection,
    transfer,
    /// Other infected compartments make it without losing it, and no one is infected into its
    /// target: pathogen shed into water, or virus made by cells.
    shedding,
    /// It looks like shedding, but into a compartment that infection enters. It may be infected
    /// births, or a transfer whose loss is written under another name.
    unclear,
  };

  Node term;
  std::size_t target;
  Kind kind;
  std::vector<std::size_t> sources;  ///< The infected compartments that it comes from, if any.
};

/// For a model written as equations. `copy` is a copy of its graph.
///
/// Papers write a transfer in many ways: p*sigma*E is gained here, and (sigma + mu)*E is lost
/// there. So it is a transfer if the infected compartments that drive it lose something with one of
/// its rates in it, and lose at least as much.
std::vector<Inflow> classify_inflows(const Model& model, Graph& copy);

}  // namespace episteer::model
