// From a point that is nearly a solution to the model of the steps that make it one.
#pragma once

#include <optional>

#include "decomposition/grid.hpp"

namespace nfold::decomposition {

// The values, with those of integer variables made whole where other solvers take them to be.
Rationals nearly_whole(const LinearModel& model, Rationals x);

struct Nearby {
  // Frees the continuous variables of a start, and those that are not `known`. Nothing if there
  // are none, or one of the others is not whole.
  static std::optional<Nearby> of_start(const LinearModel& model, Rationals x, const Mask& known);

  // Lets the coarse variables move as far as they may have to. Nothing if there are none.
  static std::optional<Nearby> of_coarse_point(const LinearModel& model, Rationals x,
                                               const Grid& grid);

  // The point that a solution of `steps` leads to.
  Rationals after(Rationals step) const;

  Rationals origin;
  LinearModel steps;
};

}  // namespace nfold::decomposition
