#include "program/region.hpp"

#include <algorithm>

namespace nfold {
namespace {

// Each round may shrink a bound by as little as 1, so the rounds are limited.
constexpr int kTighteningRounds = 4;

// The least value of a row's left side within the bounds.
struct Least {
  Integer finite;  // over the terms that have a least value
  int infinite = 0;
};

// Tightens by the rows that say direction × left side <= direction × b2.
bool tighten_from_one_side(Region& region, int direction, bool& changed) {
  const Matrix& A2 = region.A2();
  const auto applies = [&](int row) { return static_cast<int>(region.sense(row)) != direction; };
  std::vector<Least> least(region.rows());
  for (int k = 0; k < region.width(); ++k) {
    for (const auto& [row, value] : A2.column(k)) {
      const Int a = direction * value, end = a > 0 ? region.lower[k] : region.upper[k];
      if (is_finite(end)) {
        least[row].finite += static_cast<Wide>(a) * end;
      } else {
        ++least[row].infinite;
      }
    }
  }
  for (int row = 0; row < region.rows(); ++row) {
    if (applies(row) && !least[row].infinite && least[row].finite > direction * region.b2[row]) {
      return false;
    }
  }
  for (int k = 0; k < region.width(); ++k) {
    const Int lower = region.lower[k], upper = region.upper[k];
    for (const auto& [row, value] : A2.column(k)) {
      const Int a = direction * value, end = a > 0 ? lower : upper;
      if (!applies(row) || least[row].infinite > !is_finite(end)) continue;
      Integer room = direction * region.b2[row] - least[row].finite;
      if (is_finite(end)) room += static_cast<Wide>(a) * end;
      const Integer limit = floor_div(room, Integer(magnitude(a)));
      if (magnitude(limit) > kLargest) continue;
      if (a > 0) region.upper[k] = std::min(region.upper[k], limit.narrow());
      if (a < 0) region.lower[k] = std::max(region.lower[k], -limit.narrow());
    }
    if (region.lower[k] > region.upper[k]) return false;
    changed |= region.lower[k] != lower || region.upper[k] != upper;
  }
  return true;
}

}  // namespace

bool Region::is_within_bounds(PointView x) const {
  bool is_outside = false;
  for (int k = 0; k < width(); ++k) is_outside |= (x[k] < lower[k]) | (x[k] > upper[k]);
  return !is_outside;
}

bool Region::contains(PointView x) const {
  if (x.size() != lower.size() || !is_within_bounds(x)) return false;
  if (constexpr int kFewRows = 32; rows() <= kFewRows && is_small(x)) {
    Wide left[kFewRows];
    for (int row = 0; row < rows(); ++row) left[row] = -Wide{b2[row]};
    for (int k = 0; k < width(); ++k) {
      for (const auto& [row, value] : A2().column(k)) left[row] += static_cast<Wide>(value) * x[k];
    }
    for (int row = 0; row < rows(); ++row) {
      if (!holds(sense(row), (left[row] > 0) - (left[row] < 0))) return false;
    }
    return true;
  }
  std::vector<Integer> left(rows());
  A2().add_product(x, 1, left);
  for (int row = 0; row < rows(); ++row) {
    if (!holds(sense(row), (left[row] - b2[row]).sign())) return false;
  }
  return true;
}

bool Region::is_ray(PointView direction) const {
  Region cone{shape, std::vector<Int>(rows()), lower, upper};
  for (int k = 0; k < width(); ++k) {
    if (is_finite(lower[k])) cone.lower[k] = 0;
    if (is_finite(upper[k])) cone.upper[k] = 0;
  }
  return cone.contains(direction);
}

bool Region::fits_int() const {
  double total = 0;
  for (int k = 0; k < width(); ++k) {
    if (!is_finite(lower[k]) || !is_finite(upper[k])) return false;
    Int largest = 0;
    for (const auto& entry : A2().column(k)) largest = std::max(largest, magnitude(entry.value));
    total += static_cast<double>(largest) *
             static_cast<double>(magnitude(lower[k]) + magnitude(upper[k]));
  }
  return total < 0x1p60;
}

bool Region::tighten() {
  bool changed = true;
  for (int round = 0; round < kTighteningRounds && changed; ++round) {
    changed = false;
    if (!tighten_from_one_side(*this, 1, changed)) return false;
    if (!tighten_from_one_side(*this, -1, changed)) return false;
  }
  return true;
}

}  // namespace nfold
