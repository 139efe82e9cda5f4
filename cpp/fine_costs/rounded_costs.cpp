#include "fine_costs/rounded_costs.hpp"

#include <set>

namespace nfold {
namespace {

constexpr Int kAbovePaid = 1000;  // a cost that is cut down stays so many times the largest paid
constexpr int kRowDigits = 9;     // go into the cost row; more make it slower, fewer take more rows

// The least power of ten that leaves a quotient below `limit`. Short decimals stay exact by it.
Integer unit_for(const Integer& largest, Integer limit) {
  Integer unit = 1;
  for (; largest >= limit; limit *= 10) unit *= 10;
  return unit;
}

// Adds the brick to a model that is to outlive neither it nor its own model.
void add_brick(Model& to, const Region& region, Model::Brick brick) {
  brick.region =
      to.keep(region.shape, region.b2, region.lower, region.upper, brick.costs.quadratic);
  to.bricks.push_back(brick);
}

}  // namespace

FineModel::FineModel(const Model& given, const FineCosts& fine)
    : model(given), costs(fine), start{0} {
  for (const Model::Brick& brick : model.bricks)
    start.push_back(start.back() + brick.A1->columns());
  if (costs.linear.size() != start.back() ||
      (!costs.squares.empty() && costs.squares.size() != start.back()))
    throw std::invalid_argument("each variable needs a cost");
}

Integer FineModel::objective(const Solution& solution) const {
  Integer total;
  for (const Solution::Group& group : solution.groups()) {
    std::size_t j = start[group.brick];
    for (const Int x : solution.point(group)) {
      if (x != 0) {
        const Integer slope = costs.linear[j] + (costs.squares.empty() ? 0 : costs.squares[j] * x);
        total += slope * (Wide{x} * group.copies);
      }
      ++j;
    }
  }
  return total;
}

bool FineModel::gains_along(const Ray& ray) const {
  Integer slope;
  for (const auto& [brick, direction] : ray) {
    for (std::size_t k = 0, j = start[brick]; k < direction.size(); ++k, ++j) {
      if (direction[k] != 0 && !costs.squares.empty() && !costs.squares[j].is_zero()) return false;
      slope += costs.linear[j] * direction[k];
    }
  }
  return slope.sign() < 0;
}

std::vector<Integer> FineModel::sums(const Solution& solution) const {
  std::vector<Integer> x(start.back());
  for (const Solution::Group& group : solution.groups()) {
    std::size_t j = start[group.brick];
    for (const Int value : solution.point(group)) x[j++] += Wide{value} * group.copies;
  }
  return x;
}

void FineModel::tighten(Control& control) {
  if (!tight_.empty()) return;
  std::vector<Region> tight(model.regions().begin(), model.regions().end());
  for (std::size_t k = 0; k < tight.size(); ++k) {
    control.tick(50 * (std::ssize(tight[k].A2().entries()) + 1));
    if (!tight[k].tighten()) tight[k] = model.regions()[k];
  }
  tight_ = std::move(tight);
}

std::pair<Model, FineCosts> FineModel::with_cost_row(const Solution& solution) const {
  const std::vector<Integer> x = sums(solution);
  Integer largest, reach;
  for_each([&](std::size_t j, const Model::Brick& brick, std::size_t k) {
    if (is_fixed(brick, k)) return;
    largest = std::max(largest, magnitude(costs.linear[j]));
    reach = std::max(reach, magnitude(x[j]) * static_cast<Int>(x.size()));
  });
  Int limit = 10;  // the row's side must fit too
  for (int digits = 1; digits < kRowDigits && reach * limit * 100 < kLargest; ++digits) limit *= 10;
  const Integer unit = unit_for(largest, limit);
  Model longer(model.b1, model.sense1);
  FineCosts rest = costs;
  Integer side;
  const int r = model.rows();
  for (std::size_t j = 0; Model::Brick brick : model.bricks) {
    Matrix A1(r + 1);
    for (int k = 0; k < brick.A1->columns(); ++k, ++j) {
      const Integer leading =
          is_fixed(brick, k) ? 0 : floor_div(2 * costs.linear[j] + unit, 2 * unit);
      for (const auto& [row, value] : brick.A1->column(k)) A1.add(row, value);
      A1.add(r, leading.narrow());
      A1.end_column();
      rest.linear[j] -= unit * leading;
      side += leading * x[j];
    }
    brick.A1 = longer.keep(A1);
    add_brick(longer, model.region(brick), brick);
  }
  longer.b1.push_back(side);
  longer.sense1.push_back(Sense::equal);
  const Matrix* const A1 = longer.keep(Matrix(r + 1, {0, 1, 1}, {{r, -1}}));
  const Shape* const shape = longer.keep(Shape{longer.keep(Matrix(0, {0, 0, 0}, {})), {}});
  add_brick(longer, {shape, {}, {-kNoBound, 1}, {kNoBound, 1}}, {A1, {}, 1, 0});
  rest.linear.insert(rest.linear.end(), {unit, unit * side});
  if (!rest.squares.empty()) rest.squares.resize(rest.linear.size());
  return {std::move(longer), std::move(rest)};
}

RoundedCosts::RoundedCosts(const FineModel& fine, const Solution* solution) : fine_(fine) {
  const FineCosts& costs = fine.costs;
  const std::vector<Integer> x = solution ? fine.sums(*solution) : std::vector<Integer>();
  std::vector<signed char> lean(costs.linear.size());  // −1 on the lower bound, 1 on the upper
  Integer paid, varying;
  for (const Integer& square : costs.squares) paid = std::max(paid, square);
  fine.for_each([&](std::size_t j, const Model::Brick& brick, std::size_t k) {
    const auto is_at = [&](Int end) {
      return is_finite(end) && (!solution || x[j] == Wide{end} * brick.count);
    };
    const bool down = is_at(fine.bounds(brick).lower[k]), up = is_at(fine.bounds(brick).upper[k]);
    lean[j] = down ? -1 : up;
    if (fine.is_fixed(brick, k)) return;
    const Integer size = magnitude(costs.linear[j]);
    if (size > varying) varying = size;
    // A cost that the solution does not pay may be cut down, so that it does not drown the others.
    if (size > paid && !(solution && (costs.linear[j].sign() > 0 ? down : up))) paid = size;
  });
  unit = unit_for(std::min(paid * kAbovePaid, std::max(paid, varying)), kLargest);
  for (const Integer& square : costs.squares) squares_.push_back(floor_div(square, unit).narrow());
  std::set<Integer, std::greater<>> levels{unit, 0};
  fine.for_each([&](std::size_t j, const Model::Brick& brick, std::size_t k) {
    const Integer& cost = costs.linear[j];
    const Integer near = lean[j] > 0 ? ceil_div(cost, unit) : floor_div(cost, unit);
    linear_.push_back(std::clamp<Integer>(near, -kLargest, kLargest).narrow());
    const Integer error = cost - unit * linear_.back();
    if (error.is_zero() || brick.count == 0) return;
    if (lean[j] != 0) {
      const Int end = (lean[j] < 0 ? fine.bounds(brick).lower : fine.bounds(brick).upper)[k];
      hidden += error * (Wide{end} * brick.count);
      hides_much |= end != 0 && magnitude(error) >= unit;
    } else if (!squares_.empty() && squares_[j] > 1) {
      --squares_[j];  // e·x + unit·x² is never negative
    } else {
      assert(error.sign() > 0 && error < unit);
      open_.emplace_back(j, error);
      levels.insert(error);
    }
  });
  levels_.assign(levels.begin(), levels.end());
}

Model RoundedCosts::model(std::size_t k) const {
  std::vector<Int> own = linear_;
  for (const auto& [j, error] : open_) own[j] += error > levels_[k + 1];
  Model rounded(fine_.model.b1, fine_.model.sense1);
  const Int *const linear = rounded.keep(std::move(own)), *const squares = rounded.keep(squares_);
  rounded.bricks.reserve(fine_.model.bricks.size());
  for (std::size_t i = 0; Model::Brick brick : fine_.model.bricks) {
    const std::size_t first = fine_.start[i], end = fine_.start[++i];
    const bool is_curved = !squares_.empty() &&
                           std::any_of(squares + first, squares + end, [](Int q) { return q > 0; });
    brick.costs = {linear + first, is_curved ? squares + first : nullptr};
    add_brick(rounded, fine_.model.region(brick), brick);
  }
  return rounded;
}

}  // namespace nfold
