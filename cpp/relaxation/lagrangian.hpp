// One pass over all bricks: each one's best point at given prices, and the bound that they prove.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "relaxation/prices.hpp"

namespace nfold {

using BrickPoints = std::vector<std::pair<int, Point>>;

struct Lagrangian {
  Lagrangian() = default;
  // With any point for each brick, and not priced yet.
  explicit Lagrangian(const Problem& problem, int threads = 1);

  // Prices every brick. A brick keeps its point if that is a best one.
  void update(const Problem& problem, Prices new_prices, Context& context,
              bool wants_others = false);

  void be_more_patient() { patience *= 8; }

  // With no rays, total / denominator is L(π), and no solution costs less.
  bool is_bound() const { return rays.empty(); }
  std::optional<Integer> bound() const {
    return is_bound() ? std::optional(ceil_div(total, prices.denominator)) : std::nullopt;
  }
  bool exceeds(const std::optional<Integer>& cutoff) const {
    return cutoff && is_bound() && total > *cutoff * prices.denominator;
  }

  // Puts a brick at a point that is best, or as near to it as the prices are to exact.
  void prefer(const Problem& problem, int brick, PointView point);

  // The margin, if it is a proof, and else 0.
  double proven_margin(const Problem& problem, int brick) const {
    return problem.bricks[brick].oracle->knows_all_points() ? margin[brick] : 0;
  }

  // The margin that so many others do not exceed; infinite if there are no more.
  double margin_at_rank(std::size_t rank) const;

  // The right-hand sides less the rows' values at x.
  std::vector<Integer> residual(const Problem& problem, int threads = 1) const;

  Prices prices;
  Integer total;
  Integer doubt;  // how far the points x are above the total, since some oracles did not finish
  double patience = Control::kNoLimit;  // the work after which an oracle may give up
  std::vector<Int> x;
  std::vector<double> margin;  // no point but x is nearer to the best value, in units of total
  std::vector<int> changed;    // the bricks whose point the last update moved
  BrickPoints rays, others;
};

}  // namespace nfold
