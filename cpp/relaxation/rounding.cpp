#include "relaxation/rounding.hpp"

#include <algorithm>
#include <cmath>

namespace nfold {
namespace {

// Of the brick's best points, the nearest to `target`. x is a point to start from.
void approach(const Brick& brick, Weigher& weigher, const std::vector<Integer>& target, Point& x) {
  const Objective<Integer> priced = weigher.exact(brick);
  // One unit of the price outweighs the whole distance.
  Integer weight = 1;
  for (int k = 0; k < brick.width(); ++k) weight += (target[k] - x[k]) * (target[k] - x[k]);
  std::vector<Integer> linear, quadratic;
  for (int k = 0; k < brick.width(); ++k) {
    linear.push_back(weight * priced.linear[k] - 2 * target[k]);
    quadratic.push_back(priced.quadratic ? weight * priced.quadratic[k] + 1 : 1);
  }
  brick.oracle->minimize(Objective<Integer>{linear.data(), quadratic.data()}, x, nullptr);
}

Copies round_shares(const Brick& brick, Shares shares, Weigher& weigher) {
  std::vector<Rational> rest = sum_of(shares);
  Point mean;
  // Between two best points that differ in a single variable, every point is a best one.
  const auto varies = [&](int k) {
    return ranges::any_of(shares, [&](const Share& share) {
      return share.is_ray || share.point[k] != shares[0].point[k];
    });
  };
  int varying = 0;
  for (int k = 0; k < brick.width() && varying < 2; ++k) varying += varies(k);
  for (const Rational& value : rest) {
    if (brick.count == 1 && (varying == 1 || std::abs(approximate(value - value.round())) < 1e-6)) {
      mean.push_back(checked_variable(value.round()));
    }
  }
  if (brick.count == 1 && brick.oracle->region().contains(mean)) return {{mean, 1}};

  Copies copies;
  Int left = brick.count;
  std::vector<const Share*> points;
  const auto place = [&](const Point& point, Int how_many) {
    if (how_many == 0) return;
    copies[point] += how_many;
    left -= how_many;
    for (int k = 0; k < brick.width(); ++k) rest[k] -= Integer(point[k]) * how_many;
  };
  for (const Share& share : shares) {
    if (!share.is_ray) points.push_back(&share);
  }
  // One copy is kept back to go along the rays.
  const Int kept_back = points.size() < shares.size();
  for (const Share* share : points) {
    place(share->point, std::min(share->weight.floor().narrow(), left - kept_back));
  }
  ranges::stable_sort(points, std::greater(), [](const Share* share) {
    return approximate(share->weight - share->weight.floor());
  });
  for (std::size_t i = 0; left > 0; ++i) {
    Point point = points[i % points.size()]->point;
    if (brick.oracle->takes_any_squares()) {
      std::vector<Integer> target;
      for (const Rational& value : rest) target.push_back((value / left).round());
      approach(brick, weigher, target, point);
    }
    place(point, 1);
  }
  return copies;
}

}  // namespace

std::vector<Shares> by_brick(const std::vector<Share>& mixture) {
  std::vector<Shares> groups;
  for (std::size_t first = 0, end = 0; first < mixture.size(); first = end) {
    while (end < mixture.size() && mixture[end].brick == mixture[first].brick) ++end;
    groups.emplace_back(mixture.data() + first, end - first);
  }
  return groups;
}

std::vector<Rational> sum_of(Shares shares) {
  Integer common = 1;
  for (const Share& share : shares) {
    common = lcm(common, share.weight.bottom());
  }
  std::vector<Integer> tops(shares[0].point.size());
  for (const Share& share : shares) {
    const Integer weight = share.weight.top() * floor_div(common, share.weight.bottom());
    for (std::size_t k = 0; k < tops.size(); ++k) tops[k] += weight * share.point[k];
  }
  std::vector<Rational> sum;
  sum.reserve(tops.size());
  for (const Integer& top : tops) sum.push_back(top.is_zero() ? Rational() : Rational(top, common));
  return sum;
}

Rounding::Rounding(const Problem& problem, const Lagrangian& lagrangian,
                   const std::vector<Share>& mixture, Context& context)
    : problem_(problem),
      lagrangian_(lagrangian),
      threads_(context.control.threads()),
      residual_(lagrangian.residual(problem, threads_)) {
  Weigher weigher(*problem.frame, lagrangian.prices, context);
  for (const Shares shares : by_brick(mixture)) {
    const int brick = shares[0].brick;
    Copies copies = round_shares(problem.bricks[brick], shares, weigher);
    move(brick, copies_of(brick), copies, residual_);
    mixed_[brick] = std::move(copies);
  }
  context.control.tick(static_cast<Int>(2 * lagrangian.x.size() + 1000 * mixture.size()));
}

Copies Rounding::copies_of(int brick) const {
  if (const auto found = mixed_.find(brick); found != mixed_.end()) return found->second;
  const PointView x = problem_.slice(lagrangian_.x, brick);
  return {{Point(x.begin(), x.end()), problem_.bricks[brick].count}};
}

void Rounding::move(int brick, const Copies& from, const Copies& to,
                    std::vector<Integer>& rest) const {
  const Matrix& A1 = *problem_.bricks[brick].A1;
  for (const auto& [point, copies] : from) A1.add_product(point, copies, rest);
  for (const auto& [point, copies] : to) A1.add_product(point, -copies, rest);
}

std::optional<Solution> Rounding::solution(const std::map<int, Copies>& changes) const {
  std::vector<Integer> rest = residual_;
  for (const auto& [brick, copies] : changes) {
    for (const auto& [point, how_many] : copies) {
      const Region& region = problem_.bricks[brick].oracle->region();
      if (how_many < 0 || (how_many > 0 && !region.contains(point))) return {};
    }
    move(brick, copies_of(brick), copies, rest);
  }
  for (int row = 0; row < problem_.rows(); ++row) {
    if (!holds(problem_.sense(row), -rest[row].sign())) return {};
  }
  return placement(changes);
}

Solution Rounding::placement(const std::map<int, Copies>& changes) const {
  std::map<int, Copies> special = changes;
  special.insert(mixed_.begin(), mixed_.end());
  Solution result;
  result.reserve(problem_.size() + 4 * special.size(), lagrangian_.x.size() + 1024, threads_);
  auto next = special.begin();
  for (int i = 0; i < problem_.size(); ++i) {
    const Brick& brick = problem_.bricks[i];
    if (next == special.end() || next->first != i) {
      result.add(brick.origin, problem_.slice(lagrangian_.x, i), brick.count);
      continue;
    }
    for (const auto& [point, copies] : (next++)->second) result.add(brick.origin, point, copies);
  }
  return result;
}

}  // namespace nfold
