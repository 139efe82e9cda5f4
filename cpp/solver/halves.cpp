#include "solver/halves.hpp"

#include <algorithm>
#include <cmath>

#include "support/hash.hpp"

namespace nfold {
namespace {

// Together these keep every sum, and its difference from the target, within 64 bits.
constexpr Int kMostCopies = 64, kLongestShift = Int{1} << 54, kLongestTarget = Int{1} << 61;

constexpr std::size_t kMostPoints = 4096;
constexpr Int kWorkPerSum = 100;
constexpr double kHopeless = 1e11;  // work

// Distinct shifts of the global rows, each with its least cost.
struct Sums {
  int rows;
  std::vector<Int> shifts = {};
  std::vector<Integer> costs = {};

  int size() const { return static_cast<int>(costs.size()); }
  PointView shift(int i) const {
    return {shifts.data() + static_cast<std::size_t>(i) * rows, static_cast<std::size_t>(rows)};
  }
  void add(PointView own, Integer cost) {
    shifts.insert(shifts.end(), own.begin(), own.end());
    costs.push_back(std::move(cost));
  }
};

// All points of a brick. Shifts are measured from its oracle's first point.
struct Listing {
  int brick;
  std::vector<Point> points;
  Sums sums;
};

std::optional<Listing> list_points(const Problem& problem, int index, Context& context) {
  const Brick& brick = problem.bricks[index];
  const PointView base = brick.oracle->any_point();
  const std::vector<Integer> zeros(brick.width());
  Listing listing{index, {}, {problem.rows()}};
  const bool is_whole =
      brick.oracle->points_up_to(Objective<Integer>{zeros.data(), nullptr, context.kernel}, base, 0,
                                 kMostPoints, listing.points);
  context.control.tick(300 + 200 * static_cast<Int>(listing.points.size()));
  if (!is_whole) return {};
  for (const Point& point : listing.points) {
    std::vector<Integer> image(problem.rows());
    brick.A1->add_product(point, 1, image);
    brick.A1->add_product(base, -1, image);
    Point shift;
    for (const Integer& value : image) {
      if (magnitude(value) > kLongestShift) return {};
      shift.push_back(value.narrow());
    }
    listing.sums.add(shift, brick.costs.of(point));
  }
  return listing;
}

class Half {
 public:
  explicit Half(int rows) : sums_{rows} { sums_.add(Point(rows), 0); }

  const Sums& sums() const { return sums_; }

  // Adds one copy of a brick. False if there are then more than `most` sums.
  bool extend(const Listing& listing, double most, Control& control) {
    Sums next{sums_.rows};
    Layer& layer = layers_.emplace_back(Layer{&listing, {}});
    Interner known;
    Point shift(sums_.rows);
    for (int from = 0; from < sums_.size(); ++from) {
      control.tick((kWorkPerSum + 2 * sums_.rows) * listing.sums.size());
      for (int point = 0; point < listing.sums.size(); ++point) {
        ranges::transform(sums_.shift(from), listing.sums.shift(point), shift.begin(), std::plus());
        Integer cost = sums_.costs[from] + listing.sums.costs[point];
        const auto [at, is_new] = known.find(hash_with(0, shift), [&](int other) {
          return ranges::equal(next.shift(other), shift);
        });
        if (is_new) {
          next.add(shift, std::move(cost));
          layer.steps.emplace_back(from, point);
        } else if (cost < next.costs[at]) {
          next.costs[at] = std::move(cost);
          layer.steps[at] = {from, point};
        }
      }
      if (static_cast<double>(kept_) + next.size() > most) return false;
    }
    kept_ += next.costs.size();
    sums_ = std::move(next);
    return true;
  }

  // Notes the point that each copy takes in this sum.
  void trace(int sum, std::vector<std::pair<int, Point>>& taken) const {
    for (auto layer = layers_.rbegin(); layer != layers_.rend(); ++layer) {
      const auto [from, point] = layer->steps[sum];
      taken.emplace_back(layer->listing->brick, layer->listing->points[point]);
      sum = from;
    }
  }

 private:
  struct Layer {
    const Listing* listing;
    std::vector<std::pair<int, int>> steps;  // the sum before and the point, for each sum
  };

  Sums sums_;
  std::vector<Layer> layers_;
  std::size_t kept_ = 0;
};

struct Match {
  int left = -1, right = -1;
  Integer cost = 0;
  bool is_complete = true;
};

// Sums that agree on the equations are found by hashing. The inequalities are tried pair by pair.
Match best_match(const Problem& problem, const Sums& left, const Sums& right, PointView target,
                 double end, Control& control) {
  const auto is_equation = [&](int row) { return problem.sense(row) == Sense::equal; };
  Point key(problem.rows());
  Interner known;
  std::vector<int> first, next(right.size());  // chains of the sums with one key
  const auto has_key = [&](int chain) {
    for (int row = 0; row < problem.rows(); ++row) {
      if (is_equation(row) && right.shift(first[chain])[row] != key[row]) return false;
    }
    return true;
  };
  for (int j = 0; j < right.size(); ++j) {
    control.tick(kWorkPerSum);
    for (int row = 0; row < problem.rows(); ++row)
      key[row] = is_equation(row) * right.shift(j)[row];
    const auto [chain, is_new] = known.find(hash_with(0, key), has_key);
    if (is_new) first.push_back(-1);
    next[j] = std::exchange(first[chain], j);
  }
  Match best;
  Point rest(problem.rows());
  const auto fits = [&](int j) {
    for (int row = 0; row < problem.rows(); ++row) {
      const Int own = right.shift(j)[row];
      if (problem.sense(row) == Sense::at_most ? own > rest[row] : own < rest[row]) return false;
    }
    return true;
  };
  for (int i = 0; i < left.size() && best.is_complete; ++i) {
    ranges::transform(target, left.shift(i), rest.begin(), std::minus());
    for (int row = 0; row < problem.rows(); ++row) key[row] = is_equation(row) * rest[row];
    const int chain = known.look_up(hash_with(0, key), has_key);
    control.tick(kWorkPerSum);
    for (int j = chain < 0 ? -1 : first[chain]; j >= 0; j = next[j]) {
      control.tick(kWorkPerSum / 5);
      if (!fits(j)) continue;
      Integer cost = left.costs[i] + right.costs[j];
      if (best.left < 0 || cost < best.cost) best = {i, j, std::move(cost)};
    }
    best.is_complete = control.work() < end;
  }
  return best;
}

Solution solution_of(std::vector<std::pair<int, Point>> taken) {
  ranges::sort(taken);
  Solution solution;
  for (auto same = taken.begin(); same != taken.end();) {
    const auto end = std::upper_bound(same, taken.end(), *same);
    solution.add(same->first, same->second, end - same);
    same = end;
  }
  return solution;
}

}  // namespace

double match_halves(Run& run, double work) {
  const Problem& problem = run.whole;
  Control& control = run.context.control;
  Int copies = 0;
  for (const Brick& brick : problem.bricks) {
    if (brick.count > kMostCopies - copies) return Control::kNoLimit;
    copies += brick.count;
  }
  const double end = control.work() + work;
  std::vector<Listing> listings;
  std::vector<Integer> rest = problem.rhs;
  double choices = 1;  // in which the order of a brick's copies does not count
  for (int i = 0; i < problem.size(); ++i) {
    const Brick& brick = problem.bricks[i];
    if (brick.count == 0) continue;
    std::optional<Listing> listing = list_points(problem, i, run.context);
    if (!listing) return Control::kNoLimit;
    for (int copy = 1; copy <= brick.count; ++copy) {
      choices *= (listing->sums.size() + copy - 1.0) / copy;
    }
    if (std::sqrt(choices) * kWorkPerSum > kHopeless) return Control::kNoLimit;
    brick.A1->add_product(brick.oracle->any_point(), -brick.count, rest);
    listings.push_back(std::move(*listing));
  }
  if (const double needed = std::sqrt(choices) * kWorkPerSum; needed > work) return 2 * needed;
  Point target;
  for (const Integer& value : rest) {
    target.push_back(std::clamp<Integer>(value, -kLongestTarget, kLongestTarget).narrow());
  }

  // An array may stand three times over while it grows.
  const double most =
      std::min(0x1p28, control.memory_bytes() / 8 / (3 * (80.0 + 8 * problem.rows())));
  Half left(problem.rows()), right(problem.rows());
  for (const Listing& listing : listings) {
    for (Int copy = 0; copy < problem.bricks[listing.brick].count; ++copy) {
      Half& smaller = left.sums().size() <= right.sums().size() ? left : right;
      const double pairs = static_cast<double>(smaller.sums().size()) * listing.sums.size();
      if (control.work() + kWorkPerSum * pairs > end) return 3 * work;
      if (!smaller.extend(listing, most, control)) return Control::kNoLimit;
    }
  }
  const Match match = best_match(problem, left.sums(), right.sums(), target, end, control);
  if (match.left >= 0) {
    std::vector<std::pair<int, Point>> taken;
    left.trace(match.left, taken);
    right.trace(match.right, taken);
    run.incumbent.offer(problem, solution_of(std::move(taken)), "halves");
  }
  if (match.is_complete) run.incumbent.prove_exhausted("halves");
  return 3 * work;
}

}  // namespace nfold
