// The grid on which a model's continuous variables have an optimum.
//
// Fix the integer variables. Scale the rows and the continuous columns so that those columns have
// only entries ±1. If they are then totally unimodular, every face of what is left holds a point
// whose values are whole multiples of any unit of the other numbers: the sides, the bounds, and the
// entries of the integer variables. So with linear costs, nothing is lost by counting in that unit.
//
// A variable that an equation ties to integer ones alone has no choice: it is on a grid of their
// entries, shifted by the side. So it counts as integer, and may tie the next, as with stocks.
#pragma once

#include <optional>

#include "decomposition/linear_model.hpp"
#include "support/control.hpp"

namespace nfold::decomposition {

struct Grid {
  // Throws a Message that names a variable for which there is none. The steps are made for the size
  // of the model's numbers, or for that of a `solution`, which a big M does not mislead.
  Grid(const LinearModel& model, Control& control, const Rationals* solution = nullptr);

  // A grid of far fewer steps, on which a search is much quicker. Nothing if this one has few.
  std::optional<Grid> rough(const LinearModel& model, Control& control) const;

  // Whether a variable has so many units that a rough grid counts it otherwise.
  bool is_very_fine(int j) const;

  Exact steps_to(int j, const Exact& value) const { return (value - origins[j]) / steps[j]; }
  bool has(const Rationals& x) const;  // whether it is whole steps to each value

  Rationals origins;
  Rationals units;  // some optimum has each variable a whole number of these from its origin
  Rationals steps;  // in which the search counts: the units, unless the multiples would not fit
  Mask is_coarse;   // whether the two differ
  std::vector<double> sizes;  // about how many units each continuous variable can reach
};

}  // namespace nfold::decomposition
