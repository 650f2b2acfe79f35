#pragma once

#include "model/model.hpp"

namespace episteer::model {

/// Which part of each equation counts as new infections.
struct NewInfections {
  struct Route {
    std::string name;    ///< The flow's, or the term as written.
    std::size_t target;  ///< Index of a compartment.
    Node rate;
  };

  std::vector<Route> routes;
  Nodes by_compartment;  ///< For every compartment; zero for most.
  Node total;
  bool chosen_in_file = false;
};

/// `copy` is a copy of the model's graph. Rejects a model without `infected`, and equations in
/// which the choice is unclear; the message says what to add to the file.
NewInfections new_infections(const Model& model, Graph& copy);

}  // namespace episteer::model
