#include "pricing/graver_oracle.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "support/hash.hpp"

namespace nfold {
namespace {

using Element = std::span<const Matrix::Entry>;
using Position = std::vector<Wide>;  // the variables and then the slacks

constexpr Int kLargestNarrow = 1 << 13;  // wider bounds would make everyone's prices coarse
constexpr std::size_t kTriesPerPoint = 256;
constexpr double kRelativeError = 1e-13;  // well above that of a sum of 64 rounded products
constexpr int kPositionBits = 124;
constexpr Wide kEndless = Wide{1} << 125;  // a missing bound, and the room up to one

Wide checked_position(const Integer& value) {
  if (value.bits() > kPositionBits) checked_variable(value);
  return value.wide();
}

struct Box {
  Position lower, upper;

  // How often sign × element fits.
  Wide room(const Position& at, Element element, int sign) const {
    Wide fits = kEndless;
    for (const auto& [k, value] : element) {
      const bool up = (value > 0) == (sign > 0);
      if (up ? upper[k] == kEndless : lower[k] == -kEndless) continue;
      const Wide space = up ? upper[k] - at[k] : at[k] - lower[k];
      if (space < magnitude(value)) return 0;
      fits = std::min(fits, floor_div(space, magnitude(value)));
    }
    return fits;
  }
};

void move(Position& at, Element element, Wide times) {
  for (const auto& [k, value] : element) at[k] = checked_position(Integer(times) * value + at[k]);
}

class GraverOracle : public Oracle {
 public:
  GraverOracle(const Region& region, std::shared_ptr<const GraverBasis> basis)
      : Oracle(OracleKind::graver, region), basis_(std::move(basis)) {
    for (int k = 0; k < width(); ++k) {
      box_.lower.push_back(is_finite(region.lower[k]) ? region.lower[k] : -kEndless);
      box_.upper.push_back(is_finite(region.upper[k]) ? region.upper[k] : kEndless);
      is_wide_ |= std::max(-region.lower[k], region.upper[k]) > kLargestNarrow;
    }
    for (const int row : basis_->slack_rows) {
      box_.lower.push_back(region.sense(row) == Sense::at_most ? 0 : -kEndless);
      box_.upper.push_back(region.sense(row) == Sense::at_most ? kEndless : 0);
    }
  }

  bool find_any_point(Control& control);

  bool takes_any_squares() const override { return true; }
  Minimum<double> minimize(const Objective<double>& objective, std::span<Int> x,
                           std::vector<Point>*) const override {
    return descend(objective, x);
  }
  Minimum<Integer> minimize(const Objective<Integer>& objective, std::span<Int> x,
                            std::vector<Point>*) const override {
    return descend(objective, x);
  }
  bool points_up_to(const Objective<double>& objective, PointView best, double limit,
                    std::size_t most, std::vector<Point>& points) const override {
    return spread(objective, best, limit, most, points);
  }
  bool points_up_to(const Objective<Integer>& objective, PointView best, const Integer& limit,
                    std::size_t most, std::vector<Point>& points) const override {
    return spread(objective, best, limit, most, points);
  }
  bool steps_up_to(const Objective<Integer>& objective, PointView best, const Integer& budget,
                   std::vector<Step>& steps) const override {
    return cheap_steps(objective, best, budget, steps);
  }

 private:
  // The objective changes by slope × λ + curvature × λ² along λ × element.
  // In doubles it is exact for every element that fits within the bounds.
  template <class V>
  struct Parabola {
    V slope = 0, curvature = 0;
  };

  // Of one step along an element, in the direction `sign` in which the slope falls. The sign of
  // `fall` is exact.
  struct Estimate {
    double fall, curvature, error;
    int sign;
  };

  template <class V>
  void estimate(const Objective<V>& objective, const Position& at,
                std::vector<Estimate>& estimates) const;
  template <class V>
  Minimum<V> descend(const Objective<V>& objective, std::span<Int> x) const;
  template <class V>
  bool cheap_steps(const Objective<V>& objective, PointView best, const V& budget,
                   std::vector<Step>& steps) const;
  template <class V>
  bool spread(const Objective<V>& objective, PointView best, const V& limit, std::size_t most,
              std::vector<Point>& points) const;

  // Below and above each variable.
  void measure_space(const Position& at, std::vector<double>& space) const {
    space.resize(2 * at.size());
    for (std::size_t k = 0; k < at.size(); ++k) {
      space[2 * k] =
          box_.lower[k] == -kEndless ? HUGE_VAL : approximate(Integer(at[k] - box_.lower[k]));
      space[2 * k + 1] =
          box_.upper[k] == kEndless ? HUGE_VAL : approximate(Integer(box_.upper[k] - at[k]));
    }
  }

  // Zero exactly when the element does not fit.
  double rough_room(const std::vector<double>& space, int i, int sign) const {
    double fits = HUGE_VAL;
    for (const auto& [k, value] : element(i)) {
      const double own = space[2 * k + ((value > 0) == (sign > 0))],
                   pace = static_cast<double>(magnitude(value));
      if (own < pace) return 0;
      fits = std::min(fits, own / pace);
    }
    return fits;
  }

  int elements() const { return basis_->elements.columns(); }
  Element element(int i) const { return basis_->elements.column(i); }
  Int sweep_work() const { return 8 * static_cast<Int>(basis_->elements.entries().size()); }

  Position position(PointView x) const {
    Position at(x.begin(), x.end());
    if (basis_->slack_rows.empty()) return at;
    std::vector<Integer> left(region_.rows());
    region_.A2().add_product(x, 1, left);
    for (const int row : basis_->slack_rows) {
      at.push_back(checked_position(region_.b2[row] - left[row]));
    }
    return at;
  }

  void write(const Position& at, std::span<Int> x) const {
    for (int k = 0; k < width(); ++k) x[k] = checked_variable(at[k]);
  }

  Point direction(Element g, int sign) const {
    Point result(width());
    for (const auto& [k, value] : g) {
      if (k < width()) result[k] = sign * value;
    }
    return result;
  }

  template <class V>
  Parabola<V> along(const Objective<V>& objective, const Position& at, Element g) const {
    Parabola<V> change;
    for (const auto& [k, value] : g) {
      if (k >= width()) break;
      change.slope += objective.linear[k] * V(value);
      if (!objective.quadratic) continue;
      const V bend = objective.quadratic[k] * V(value);
      change.slope += bend * V(2 * at[k]);
      change.curvature += bend * V(value);
    }
    return change;
  }

  bool bring_into_bounds(Position& at, Box& box, int k, Control& control) const;

  std::shared_ptr<const GraverBasis> basis_;
  Box box_;
};

// Moves variable k into its bounds without leaving `box`. The box holds the whole oracle, so if no
// element brings the variable nearer, the oracle is empty.
bool GraverOracle::bring_into_bounds(Position& at, Box& box, int k, Control& control) const {
  while (at[k] < box_.lower[k] || at[k] > box_.upper[k]) {
    control.tick(sweep_work() / 2);
    const Wide missing = std::clamp(at[k], box_.lower[k], box_.upper[k]) - at[k];
    Wide most_gain = 0, best_times = 0;
    Element best;
    for (int i = 0; i < elements(); ++i) {
      const auto entry = ranges::find(element(i), k, &Matrix::Entry::row);
      if (entry == element(i).end()) continue;
      const int sign = (entry->value > 0) == (missing > 0) ? 1 : -1;
      const Wide pace = magnitude(entry->value);
      const Wide times =
          std::min(box.room(at, element(i), sign), ceil_div(magnitude(missing), pace));
      const Wide gain = std::min(times * pace, magnitude(missing));
      if (gain > most_gain)
        std::tie(most_gain, best_times, best) = std::tuple(gain, sign * times, element(i));
    }
    if (most_gain == 0) return false;
    move(at, best, best_times);
  }
  box.lower[k] = box_.lower[k];
  box.upper[k] = box_.upper[k];
  return true;
}

bool GraverOracle::find_any_point(Control& control) {
  // Start at the point of the bounds that is nearest to zero, and correct it within the lattice.
  const int rows = region_.rows(), size = static_cast<int>(box_.lower.size());
  Point start(width());
  for (int k = 0; k < width(); ++k)
    start[k] = std::clamp<Int>(0, region_.lower[k], region_.upper[k]);
  IntegerVector error(basis_->solutions.dimension());
  region_.A2().add_product(start, 1, error);
  for (int row = 0; row < rows; ++row) error[row] -= region_.b2[row];
  if (!basis_->solutions.reduce(error, rows)) return false;
  for (int i = rows; i < basis_->solutions.dimension(); ++i) {
    const IntegerVector& pivot = basis_->solutions.basis()[i];
    if (!pivot.empty()) subtract_multiple(error, floor_div(error[i], pivot[i]), pivot);
  }
  Position at(start.begin(), start.end());
  at.resize(size);
  for (std::size_t i = 0; i < basis_->columns.size(); ++i) {
    Wide& value = at[basis_->columns[i]];
    value = checked_position(error[rows + i] + value);
  }
  Box box = box_;
  for (int k = 0; k < size; ++k) {
    box.lower[k] = std::min(box.lower[k], at[k]);
    box.upper[k] = std::max(box.upper[k], at[k]);
  }
  for (int k = 0; k < size; ++k) {
    if (!bring_into_bounds(at, box, k, control)) return false;
  }
  any_point_.resize(width());
  write(at, any_point_);
  return true;
}

// Doubles estimate each element. Only those that are too near to a tie for the error bound, and the
// one that is taken, are worked out exactly.
template <class V>
void GraverOracle::estimate(const Objective<V>& objective, const Position& at,
                            std::vector<Estimate>& estimates) const {
  std::vector<double> gradient(at.size()), bend(at.size());
  for (int k = 0; k < width(); ++k) {
    gradient[k] = approximate(objective.quadratic
                                  ? objective.linear[k] + objective.quadratic[k] * V(2 * at[k])
                                  : objective.linear[k]);
    if (objective.quadratic) bend[k] = approximate(objective.quadratic[k]);
  }
  for (int i = 0; i < elements(); ++i) {
    double slope = 0, size = 0, curvature = 0;
    for (const auto& [k, whole_value] : element(i)) {
      const auto value = static_cast<double>(whole_value);
      slope += gradient[k] * value;
      size += std::abs(gradient[k] * value);
      curvature += bend[k] * value * value;
    }
    const double error = size + curvature < 0x1p52 ? 0 : kRelativeError * (size + curvature);
    Estimate& own =
        estimates[i] = {std::abs(slope) - curvature, curvature, error, slope < 0 ? 1 : -1};
    if (error == 0 || std::abs(own.fall) > 2 * error) continue;
    const Parabola<V> exact = along(objective, at, element(i));
    own = {approximate(magnitude(exact.slope) - exact.curvature), curvature, 0,
           exact.slope < V(0) ? 1 : -1};
  }
}

template <class V>
Minimum<V> GraverOracle::descend(const Objective<V>& objective, std::span<Int> x) const {
  Position at = position(x);
  std::vector<Estimate> estimates(elements());
  std::vector<double> space;
  Minimum<V> minimum;
  const auto room = [&](int i, int sign) { return rough_room(space, i, sign); };
  for (bool first = true;; first = false) {
    minimum.work += sweep_work() / 2;
    if (first || objective.quadratic) estimate(objective, at, estimates);
    measure_space(at, space);
    double most_gain = 0;
    int best = -1;
    for (int i = 0; i < elements(); ++i) {
      const Estimate& own = estimates[i];
      if (own.fall <= 0) continue;
      // Within a small factor of the true gain.
      const double gain =
          own.fall * std::min(room(i, own.sign),
                              own.curvature > 0 ? 1 + own.fall / (2 * own.curvature) : HUGE_VAL);
      if (gain > most_gain) most_gain = gain, best = i;
    }
    if (best < 0) break;
    const int sign = estimates[best].sign;
    Wide times = box_.room(at, element(best), sign);
    if (estimates[best].curvature > 0) {
      const auto [slope, curvature] = along(objective, at, element(best));
      times = std::min<Integer>(
                  times, floor_div(whole(magnitude(slope) + curvature), 2 * whole(curvature)))
                  .wide();
    } else if (times == kEndless) {
      minimum.ray = direction(element(best), sign);
      return minimum;
    }
    move(at, element(best), sign * times);
  }
  write(at, x);
  minimum.value = objective.of(x);
  minimum.margin = HUGE_VAL;
  for (int i = 0; i < elements(); ++i) {
    // Each direction of the element that fits costs at least this.
    const double cost = std::abs(estimates[i].fall) - estimates[i].error;
    if (cost < minimum.margin && (room(i, 1) > 0 || room(i, -1) > 0)) minimum.margin = cost;
  }
  return minimum;
}

// Any point is `best` plus elements that all agree in sign. A separable convex cost is
// superadditive on such a sum, so each element fits on its own and costs no more than the sum.
template <class V>
bool GraverOracle::cheap_steps(const Objective<V>& objective, PointView best, const V& budget,
                               std::vector<Step>& steps) const {
  const Position at = position(best);
  for (int i = 0; i < elements(); ++i) {
    const auto [slope, curvature] = along(objective, at, element(i));
    for (const int sign : {1, -1}) {
      const V cost = curvature + slope * V(sign);
      const Wide room = cost > budget ? 0 : box_.room(at, element(i), sign);
      if (room == 0) continue;
      if (cost < V(0)) return false;
      steps.push_back({direction(element(i), sign), whole(cost),
                       static_cast<Int>(std::min<Wide>(room, kNoBound))});
    }
  }
  return true;
}

// By the same argument every partial sum is within the limit too, so a search by steps finds all.
template <class V>
bool GraverOracle::spread(const Objective<V>& objective, PointView best, const V& limit,
                          std::size_t most, std::vector<Point>& points) const {
  std::vector<Step> steps;
  if (!cheap_steps<V>(objective, best, limit - objective.of(best), steps)) return false;
  const std::size_t first = points.size();
  Interner seen;
  const auto visit = [&](const Point& x) {
    const auto is_x = [&](int other) { return points[first + other] == x; };
    if (seen.find(hash_with(0, x), is_x).second) points.push_back(x);
  };
  Point x(best.begin(), best.end());
  visit(x);
  for (std::size_t next = first; next < points.size(); ++next) {
    if ((next - first) * steps.size() > kTriesPerPoint * most) return false;
    for (const Step& step : steps) {
      for (int k = 0; k < width(); ++k) x[k] = points[next][k] + step.direction[k];
      if (!region_.is_within_bounds(x) || objective.of(x) > limit) continue;
      if (!basis_->slack_rows.empty() && !region_.contains(x)) continue;
      if (ranges::any_of(x, [](Int value) { return magnitude(value) > kLargest; })) return false;
      visit(x);
      if (points.size() - first > most) return false;
    }
  }
  return true;
}

}  // namespace

Attempt make_graver_oracle(const Region& region, std::shared_ptr<const GraverBasis> basis,
                           Control& control) {
  auto oracle = std::make_shared<GraverOracle>(region, std::move(basis));
  if (!oracle->find_any_point(control)) return {nullptr, true};
  return {std::move(oracle)};
}

}  // namespace nfold
