// The bricks nearest to a tie, as a problem of their own. A solution that moves any other brick
// pays that brick's margin, so up to some cost all solutions are in the core.
#pragma once

#include "program/solution.hpp"
#include "relaxation/lagrangian.hpp"

namespace nfold {

class Core {
 public:
  // It has at least `size` bricks, and enough that its limit is not below `bound`.
  Core(const Problem& whole, const Lagrangian& lagrangian, std::size_t size, const Integer& bound,
       Control& control);

  // With the other bricks at their best points.
  Solution restore(const Solution& solution, int threads) const;

  Problem problem;
  std::vector<int> names;               // of its bricks in the whole problem
  std::shared_ptr<std::vector<Int>> x;  // their best points
  Integer outside_cost;
  std::optional<Integer> limit;  // on the whole cost; none if there is no other brick

 private:
  const Problem& whole_;
  const Lagrangian& lagrangian_;
};

}  // namespace nfold
