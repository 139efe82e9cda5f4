// Costs that do not fit 64 bits, and rounded ones from which a true bound follows.
//
// A cost is c = unit·ĉ + e. If e·x is at least `hidden` at every point, then unit × a bound for ĉ,
// plus `hidden`, is a bound for c. So a cost is rounded down to lean on its variable's lower bound,
// or up to lean on its upper bound.
//
// A variable that is to lean on neither bound is *open*. Sort the k open ones by e, and round the
// first 0, 1, …, k of them up. Their true costs are a weighted mean of these k + 1 roundings, so
// the same mean of the k + 1 bounds is a bound too.
#pragma once

#include "program/solution.hpp"

namespace nfold {

// For all variables of a model, one brick after another. The model's own costs play no part.
struct FineCosts {
  std::vector<Integer> linear, squares;  // the second may be empty
};

// A model with such costs. Both must outlive it.
class FineModel {
 public:
  FineModel(const Model& given, const FineCosts& fine);

  Integer objective(const Solution& solution) const;
  bool gains_along(const Ray& ray) const;
  std::vector<Integer> sums(const Solution& solution) const;  // over the copies of each brick

  // Takes in what the local rows imply, which gives more bounds to lean on.
  void tighten(Control& control);

  // The same objective from shorter costs: c·x = unit·s + e·x + a constant. A last global row sets
  // s to the costs' leading digits times the variables, less that at `solution`. A last brick has s
  // and the constant 1.
  std::pair<Model, FineCosts> with_cost_row(const Solution& solution) const;

  // Calls visit(variable, brick, place in the brick) for all variables.
  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t i = 0; i < model.bricks.size(); ++i) {
      for (std::size_t j = start[i]; j < start[i + 1]; ++j) visit(j, model.bricks[i], j - start[i]);
    }
  }
  bool is_fixed(const Model::Brick& brick, std::size_t k) const {
    return brick.count == 0 || model.region(brick).lower[k] == model.region(brick).upper[k];
  }
  const Region& bounds(const Model::Brick& brick) const {
    return tight_.empty() ? model.region(brick) : tight_[brick.region];
  }

  const Model& model;
  const FineCosts& costs;
  std::vector<std::size_t> start;  // of each brick

 private:
  std::vector<Region> tight_;
};

// The costs in a unit in which they fit.
class RoundedCosts {
 public:
  // Each leans on the bound at which the solution is, or without one on any.
  RoundedCosts(const FineModel& fine, const Solution* solution);

  // The roundings, with weights that add up to the unit.
  std::size_t count() const { return levels_.size() - 1; }
  Integer weight(std::size_t k) const { return levels_[k] - levels_[k + 1]; }
  Model model(std::size_t k) const;

  Integer unit = 1, hidden;
  bool hides_much = false;  // whether some cost is cut down by more than a unit

 private:
  const FineModel& fine_;
  std::vector<Int> linear_, squares_;
  std::vector<std::pair<std::size_t, Integer>> open_;  // with their errors
  std::vector<Integer> levels_;                        // the unit, the errors falling, and 0
};

}  // namespace nfold
