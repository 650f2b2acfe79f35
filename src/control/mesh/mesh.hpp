#pragma once

#include "control/mesh/mesh_solver.hpp"
#include "solve/options.hpp"

namespace episteer::control {

/// Adds to ascending times each of `more` that is not within `distance` of one that is there.
void merge_in(Vector& times, std::span<const double> more, double distance);

/// The mesh with these knots, and with any `further` times among its samples.
Mesh make_mesh(const Problem& problem, Vector knots, bool linear,
               std::span<const double> further = {});

/// A coarse mesh to begin with, or the only one that a hold allows.
Mesh first_mesh(const Problem& problem, double hold);

/// The interval that begins at or before the time.
std::size_t interval_at(const Mesh& mesh, double time);

Vector controls_in(const Mesh& mesh, const Matrix& controls, std::size_t interval, double time);

/// The time that best stands for value k: its knot, or the middle of its interval.
double time_of_value(const Mesh& mesh, std::size_t k);

/// The same controls, as nearly as another mesh can give them.
Matrix resample(const Mesh& from, const Matrix& controls, const Mesh& to);

}  // namespace episteer::control
