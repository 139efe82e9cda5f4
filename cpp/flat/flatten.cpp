#include "flat/flatten.hpp"

#include <cmath>

namespace nfold {
namespace {

// A brick's points take the place of its columns if there are at most this many for each.
constexpr double kPointsPerColumn = 3;

// Copies can be swapped, so a tree would search the same nodes in every order of them.
constexpr Int kMostUnfoldedCopies = 6;

void add_side(Flat& flat, Sense sense, const Integer& side) {
  // No row can reach this far, so nothing changes.
  const Int own = std::clamp<Integer>(side, -kLargest, kLargest).narrow();
  flat.least.push_back(sense == Sense::at_most ? -kNoBound : own);
  flat.most.push_back(sense == Sense::at_least ? kNoBound : own);
}

Int times(Int bound, Int copies) {
  const Wide product = Wide{bound} * copies;
  return magnitude(product) <= kLargest ? static_cast<Int>(product)
         : bound < 0                    ? -kNoBound
                                        : kNoBound;
}

// Fills in the missing bounds that cost·x <= ceiling implies, for costs too long to make a row.
void bound_by_costs(const std::vector<Integer>& cost, Integer spare, Region& region) {
  for (int k = 0; k < region.width(); ++k) {
    const Int cheapest = cost[k].sign() > 0 ? region.lower[k] : region.upper[k];
    if (!cost[k].is_zero() && !is_finite(cheapest)) return;
    spare -= cost[k] * cheapest;
  }
  for (int k = 0; k < region.width(); ++k) {
    const int sign = cost[k].sign();
    Int& dearest = sign > 0 ? region.upper[k] : region.lower[k];
    if (sign == 0 || is_finite(dearest)) continue;
    const Integer steps = floor_div(std::max<Integer>(spare, 0), magnitude(cost[k]));
    const Integer end = steps * sign + (sign > 0 ? region.lower[k] : region.upper[k]);
    if (magnitude(end) <= kLargest) dearest = end.narrow();
  }
}

}  // namespace

Flattened::Flattened(const Problem& problem, const Settings& settings, Context& context)
    : problem_(problem),
      lagrangian_(settings.lagrangian),
      image_(problem.rows()),
      outside_(problem.rows()) {
  const bool has_gap = lagrangian_ && lagrangian_->is_bound() && settings.ceiling;
  Integer budget;
  std::optional<Weigher> weigher;
  if (has_gap) {
    budget = std::max<Integer>(
        0, *settings.ceiling * lagrangian_->prices.denominator - lagrangian_->total);
    weigher.emplace(*problem.frame, lagrangian_->prices, context, 0);
  }
  const double reach = has_gap ? budget.approximate() * (1 + 1e-9) : HUGE_VAL;
  // Each brick that stays takes some entries, so it is often plain at once that they are too many.
  if (!settings.points) {
    Int staying = 0;
    for (int i = 0; i < problem.size(); ++i)
      staying += !has_gap || lagrangian_->proven_margin(problem, i) <= reach;
    context.control.tick(2 * problem.size());
    if (2 * static_cast<double>(staying) > settings.most_size) fault_ = Fault::too_large;
  }
  flat_.least.resize(problem.rows());
  flat_.most.resize(problem.rows());
  constant_ = problem.constant;
  for (int i = 0; i < problem.size() && fault_ == Fault::none; ++i) {
    const Brick& brick = problem.bricks[i];
    context.control.tick(10 + 5 * brick.width());
    if (brick.count == 0) continue;
    if (settings.points ? (*settings.points)[i].empty()
                        : has_gap && lagrangian_->proven_margin(problem, i) > reach) {
      left_out_.push_back(i);
      outside_.add(brick.A1, problem.slice(lagrangian_->x, i), brick.count);
      constant_ += brick.costs.of(problem.slice(lagrangian_->x, i)) * brick.count;
    } else if (!add(i, settings, weigher ? &*weigher : nullptr, budget, context)) {
      fault_ = std::max(fault_, Fault::too_large);
    }
  }
  context.control.tick(25 * flat_.size());
  if (fault_ != Fault::none) return;
  Flat sides;
  for (int row = 0; row < problem.rows(); ++row)
    add_side(sides, problem.sense(row), problem.rhs[row] - outside_.total()[row]);
  ranges::copy(sides.least, flat_.least.begin());
  ranges::copy(sides.most, flat_.most.begin());
  flat_.columns.set_rows(flat_.height());
  if (!bound_variables(settings.ceiling, context.control) || !flat_.fits_int()) {
    fault_ = Fault::impossible;
    return;
  }
  flat_.rows = transposed(flat_.columns);
  if (settings.counts) add_counts();
  if (lagrangian_) flat_.prices = lagrangian_->prices.approximate();
  flat_.prices.resize(flat_.height());
}

// False if the program gets too large.
bool Flattened::add(int index, const Settings& settings, Weigher* weigher, const Integer& budget,
                    Context& context) {
  const Brick& brick = problem_.bricks[index];
  const Region& region = brick.oracle->region();
  const auto has_room = [&] { return static_cast<double>(flat_.size()) <= settings.most_size; };
  if (settings.points) return add_points(index, (*settings.points)[index]) && has_room();
  // The copies of a box or of one variable can share any sum.
  const bool is_box = region.rows() == 0 || brick.width() == 1, is_single = brick.count == 1;
  const bool is_linear = !brick.costs.quadratic;
  if (is_linear && (settings.sums_copies || is_box))
    return add_variables(index, brick.count) && has_room();

  const auto entries =
      static_cast<double>(brick.A1->entries().size() + region.A2().entries().size());
  const double room = settings.most_size - static_cast<double>(flat_.size());
  const double most = is_single && is_linear ? kPointsPerColumn * brick.width() : room / 8;
  if (!is_linear || (settings.lists && (weigher || !is_single))) {
    std::vector<Point> points;
    const auto cap = static_cast<std::size_t>(std::max(most, 1.0));
    const std::vector<Integer> zeros(weigher ? 0 : brick.width());
    const bool is_listed =
        weigher ? weigher->cheap_points(brick, problem_.slice(lagrangian_->x, index), budget, cap,
                                        points)
                : brick.oracle->points_up_to(
                      Objective<Integer>{zeros.data(), nullptr, context.kernel, &context.control},
                      brick.oracle->any_point(), 0, cap, points);
    context.control.tick(300 + (60 + 4 * brick.width()) * std::ssize(points));
    if (is_listed) return add_points(index, std::move(points)) && has_room();
  }
  if (!is_linear || brick.count > kMostUnfoldedCopies ||
      entries * static_cast<double>(brick.count) > room)
    return false;
  for (Int copy = 0; copy < brick.count; ++copy) {
    if (!add_variables(index, 1) || !has_room()) return false;
  }
  return true;
}

void Flattened::end_variable(Int lower, Int upper, Integer cost) {
  flat_.columns.end_column();
  flat_.lower.push_back(lower);
  flat_.upper.push_back(upper);
  flat_.cost.push_back(std::move(cost));
}

bool Flattened::add_points(int index, std::vector<Point> points) {
  const Brick& brick = problem_.bricks[index];
  const int first = flat_.width(), own_row = flat_.height();
  assert(!points.empty());
  const bool has_row = points.size() > 2;
  const Point base = has_row ? Point(brick.width()) : points[0];
  const Integer base_cost = brick.costs.of(base);
  if (has_row) add_side(flat_, Sense::equal, brick.count);
  outside_.add(brick.A1, base, brick.count);
  constant_ += base_cost * brick.count;
  std::vector<int> touched;
  for (const Point& point : std::span(points).subspan(!has_row)) {
    for (int k = 0; k < brick.width(); ++k) {
      if (point[k] == base[k]) continue;
      for (const auto& [row, value] : brick.A1->column(k)) {
        touched.push_back(row);
        image_[row] += Wide{value} * (point[k] - base[k]);
      }
    }
    ranges::sort(touched);
    for (const int row : std::exchange(touched, {})) {
      if (magnitude(image_[row]) > kLargest) return fault_ = Fault::impossible, false;
      flat_.columns.add(row, std::exchange(image_[row], 0).narrow());
    }
    if (has_row) flat_.columns.add(own_row, 1);
    end_variable(0, brick.count, brick.costs.of(point) - base_cost);
  }
  pieces_.push_back({index, first, brick.count, std::move(points)});
  return true;
}

bool Flattened::add_variables(int index, Int copies) {
  const Brick& brick = problem_.bricks[index];
  const Region& region = brick.oracle->region();
  pieces_.push_back({index, flat_.width(), copies, {}});
  // The bounds of a single variable say all that its rows do.
  std::optional<Region> tight;
  if (brick.width() == 1) tight.emplace(region).tighten();
  const Region& box = tight ? *tight : region;
  const int first_row = flat_.height();
  for (int row = 0; !tight && row < region.rows(); ++row)
    add_side(flat_, region.sense(row), Wide{region.b2[row]} * copies);
  for (int k = 0; k < brick.width(); ++k) {
    for (const auto& [row, value] : brick.A1->column(k)) flat_.columns.add(row, value);
    for (const auto& [row, value] : region.A2().column(k)) {
      if (!tight) flat_.columns.add(first_row + row, value);
    }
    const Int lower = times(box.lower[k], copies), upper = times(box.upper[k], copies);
    // A sum beyond the largest number would be a missing bound that is not missing.
    if (is_finite(lower) != is_finite(box.lower[k]) || is_finite(upper) != is_finite(box.upper[k]))
      return fault_ = Fault::impossible, false;
    end_variable(lower, upper, brick.costs.linear[k]);
  }
  return true;
}

// Missing bounds may follow from the rows and the ceiling.
bool Flattened::bound_variables(const std::optional<Integer>& ceiling, Control& control) {
  const auto is_bounded = [&] {
    return ranges::all_of(flat_.lower, is_finite) && ranges::all_of(flat_.upper, is_finite);
  };
  if (is_bounded()) return true;
  const auto is_small = [](const Integer& value) { return magnitude(value) < kLargest; };
  const bool has_cost_row =
      ceiling && is_small(*ceiling - constant_) && ranges::all_of(flat_.cost, is_small);
  Matrix all(flat_.height() + has_cost_row);
  for (int k = 0; k < flat_.width(); ++k) {
    for (const auto& [row, value] : flat_.columns.column(k)) all.add(row, value);
    if (has_cost_row) all.add(flat_.height(), flat_.cost[k].narrow());
    all.end_column();
  }
  Shape shape{&all, {}};
  Region region{&shape, {}, flat_.lower, flat_.upper};
  for (int row = 0; row < flat_.height(); ++row) {
    const bool has_most = is_finite(flat_.most[row]);
    shape.sense.push_back(static_cast<Sense>(is_finite(flat_.least[row]) - has_most));
    region.b2.push_back(has_most ? flat_.most[row] : flat_.least[row]);
    if (!is_small(region.b2.back())) return false;  // it may have been cut short
  }
  if (has_cost_row) {
    shape.sense.push_back(Sense::at_most);
    region.b2.push_back((*ceiling - constant_).narrow());
  }
  const auto missing = [&] {
    return ranges::count(region.lower, -kNoBound) + ranges::count(region.upper, kNoBound);
  };
  // A chain of stocks gets its bounds one after another.
  for (std::ptrdiff_t before = -1; missing() > 0 && missing() != before;) {
    before = missing();
    control.tick(100 * flat_.size());
    if (ceiling && !has_cost_row) bound_by_costs(flat_.cost, *ceiling - constant_, region);
    if (region.tighten()) continue;
    // No point is within the ceiling, so any box holds all that are.
    for (int k = 0; k < flat_.width(); ++k)
      region.lower[k] = region.upper[k] = std::clamp<Int>(0, flat_.lower[k], flat_.upper[k]);
  }
  flat_.lower = std::move(region.lower);
  flat_.upper = std::move(region.upper);
  return is_bounded();
}

// Two sums over 0-1 variables that are in no equation of unit entries: of those that are in global
// rows, and of those that are not but have a cost. A branch on one moves all its terms at once.
void Flattened::add_counts() {
  std::vector<int> members[2];
  for (int k = 0; k < flat_.width(); ++k) {
    const auto column = flat_.columns.column(k);
    const auto is_in_choice = [&](const Matrix::Entry& entry) {
      return entry.value == 1 && flat_.least[entry.row] == flat_.most[entry.row];
    };
    if (flat_.lower[k] != 0 || flat_.upper[k] != 1 || flat_.cost[k].is_zero() || column.empty() ||
        ranges::any_of(column, is_in_choice))
      continue;
    members[column[0].row < problem_.rows()].push_back(k);
  }
  for (const std::vector<int>& own : members) {
    if (own.size() < 4) continue;
    for (const int k : own) flat_.rows.add(k, 1);
    flat_.rows.add(flat_.width(), -1);
    flat_.rows.end_column();
    add_side(flat_, Sense::equal, 0);
    end_variable(0, std::ssize(own), 0);
    ++flat_.forms;
  }
  flat_.rows.set_rows(flat_.width());
  if (flat_.forms > 0) flat_.columns = transposed(flat_.rows);
}

Solution Flattened::restore(PointView x) const {
  Solution solution;
  solution.reserve(problem_.size(), problem_.start.back());
  for (const int i : left_out_) {
    const Brick& brick = problem_.bricks[i];
    solution.add(brick.origin, problem_.slice(lagrangian_->x, i), brick.count);
  }
  for (const Piece& piece : pieces_) {
    const Brick& brick = problem_.bricks[piece.brick];
    Int rest = piece.copies;
    for (std::size_t i = 1; i < piece.points.size(); ++i) {
      const Int copies = x[piece.first + i - (piece.points.size() <= 2)];
      solution.add(brick.origin, piece.points[i], copies);
      rest -= copies;
    }
    if (!piece.points.empty()) solution.add(brick.origin, piece.points[0], rest);
    if (!piece.points.empty()) continue;
    // The sums are spread evenly: the first copies take one more where there is a remainder.
    Point sum(x.begin() + piece.first, x.begin() + piece.first + brick.width()), point = sum;
    for (Int left = piece.copies; left > 0;) {
      Int alike = left;
      for (int k = 0; k < brick.width(); ++k) {
        point[k] = static_cast<Int>(ceil_div(sum[k], left));
        alike = std::min(alike, sum[k] - (point[k] - 1) * left);
      }
      solution.add(brick.origin, point, alike);
      for (int k = 0; k < brick.width(); ++k) sum[k] -= point[k] * alike;
      left -= alike;
    }
  }
  return solution;
}

std::optional<Point> Flattened::project(const Solution& solution) const {
  std::vector<PointView> points(problem_.size());
  for (const Solution::Group& group : solution.groups())
    points[group.brick] = solution.point(group);
  const auto point_of = [&](int brick) { return points[brick]; };
  for (const int i : left_out_) {
    if (!ranges::equal(point_of(i), problem_.slice(lagrangian_->x, i))) return {};
  }
  Point x;
  for (const Piece& piece : pieces_) {
    const PointView own = point_of(piece.brick);
    if (piece.points.empty()) x.insert(x.end(), own.begin(), own.end());
    const auto is_own = [&](const Point& point) { return ranges::equal(point, own); };
    if (!piece.points.empty() && ranges::none_of(piece.points, is_own)) return {};
    for (std::size_t i = piece.points.size() <= 2; i < piece.points.size(); ++i)
      x.push_back(is_own(piece.points[i]));
  }
  for (int row = flat_.height() - flat_.forms; row < flat_.height(); ++row) {
    x.push_back(0);
    for (const auto& [k, value] : flat_.rows.column(row)) x.back() += value > 0 ? x[k] : 0;
  }
  return flat_.contains(x) ? std::optional(x) : std::nullopt;
}

}  // namespace nfold
