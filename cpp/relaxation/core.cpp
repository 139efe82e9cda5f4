#include "relaxation/core.hpp"

#include <cmath>

namespace nfold {

// An infinite margin may be one that was too large for a double.
constexpr double kLargestMargin = 1e300;

Core::Core(const Problem& whole, const Lagrangian& lagrangian, std::size_t size,
           const Integer& bound, Control& control)
    : problem{whole.frame},
      x(std::make_shared<std::vector<Int>>()),
      whole_(whole),
      lagrangian_(lagrangian) {
  const Integer& denominator = lagrangian.prices.denominator;
  const double reach = (bound * denominator - lagrangian.total).approximate();
  const double threshold = std::max(reach * (1 + 1e-9) + 1, lagrangian.margin_at_rank(size));
  double least_outside = HUGE_VAL;
  ImageSum outside(whole.rows());
  for (int i = 0; i < whole.size(); ++i) {
    Brick brick = whole.bricks[i];
    const PointView own = whole.slice(lagrangian.x, i);
    control.tick(20 + 2 * brick.width());
    if (lagrangian.proven_margin(whole, i) > threshold) {
      least_outside = std::min({least_outside, lagrangian.margin[i], kLargestMargin});
      outside.add(brick.A1, own, brick.count);
      outside_cost += brick.costs.of(own) * brick.count;
    } else {
      brick.origin = problem.size();
      problem.add(brick);
      names.push_back(i);
      x->insert(x->end(), own.begin(), own.end());
    }
  }
  for (int row = 0; row < whole.rows(); ++row)
    problem.rhs.push_back(whole.rhs[row] - outside.total()[row]);
  if (std::isfinite(least_outside))
    limit =
        ceil_div(lagrangian.total + Integer::nearest(std::floor(least_outside)), denominator) - 1;
}

Solution Core::restore(const Solution& solution, int threads) const {
  Solution all;
  all.reserve(whole_.size() + solution.groups().size(), whole_.start.back() + solution.values(),
              threads);
  auto next = names.begin();
  for (int i = 0; i < whole_.size(); ++i) {
    if (next != names.end() && *next == i) {
      ++next;
    } else {
      all.add(i, whole_.slice(lagrangian_.x, i), whole_.bricks[i].count);
    }
  }
  for (const Solution::Group& group : solution.groups())
    all.add(names[group.brick], solution.point(group), group.copies);
  return all;
}

}  // namespace nfold
