// Whole copies at whole points, near a solution of the relaxation. The global rows may be off.
#pragma once

#include <map>

#include "program/solution.hpp"
#include "relaxation/column_generation.hpp"

namespace nfold {

using Copies = std::map<Point, Int>;  // how many are at each point

// The shares of one brick.
using Shares = std::span<const Share>;
std::vector<Shares> by_brick(const std::vector<Share>& mixture);

// Each variable, summed over the copies.
std::vector<Rational> sum_of(Shares shares);

class Rounding {
 public:
  Rounding(const Problem& problem, const Lagrangian& lagrangian, const std::vector<Share>& mixture,
           Context& context);

  // The bricks whose copies are not all at the pricing's point.
  const std::map<int, Copies>& mixed() const { return mixed_; }
  Copies copies_of(int brick) const;

  // The right-hand sides less the rows' values.
  const std::vector<Integer>& residual() const { return residual_; }

  // The rounding with some bricks' copies placed differently, if that is feasible. Its bricks are
  // those of the whole program.
  std::optional<Solution> solution(const std::map<int, Copies>& changes = {}) const;

  // The same, feasible or not.
  Solution placement(const std::map<int, Copies>& changes = {}) const;

 private:
  void move(int brick, const Copies& from, const Copies& to, std::vector<Integer>& rest) const;

  const Problem& problem_;
  const Lagrangian& lagrangian_;
  std::map<int, Copies> mixed_;
  int threads_;
  std::vector<Integer> residual_;
};

}  // namespace nfold
