#include "branching/pairs.hpp"

#include <cmath>

namespace nfold {
namespace {

constexpr double kClear = 1e-3;  // a weight that is surely more than a rounding error

// The rows to which no variable can add less than nothing.
std::vector<bool> rows_that_only_grow(const Problem& whole) {
  std::vector<bool> only_grows(whole.rows(), true);
  for (const Brick& brick : whole.bricks) {
    for (int k = 0; k < brick.width(); ++k) {
      for (const auto& [row, value] : brick.A1->column(k))
        only_grows[row] = only_grows[row] && value > 0 && brick.oracle->region().lower[k] >= 0;
    }
  }
  return only_grows;
}

bool is_taken_once(const Problem& whole, const Brick& brick, int k,
                   const std::vector<bool>& only_grows) {
  const Region& region = brick.oracle->region();
  if (region.lower[k] != 0 || region.upper[k] != 1) return false;
  const auto has_room_for_one = [&](const Matrix::Entry& entry) {
    return only_grows[entry.row] && whole.sense(entry.row) != Sense::at_least &&
           Integer(entry.value) * 2 > whole.rhs[entry.row];
  };
  const auto needs_only_one = [&](const Matrix::Entry& entry) {
    return only_grows[entry.row] && whole.sense(entry.row) == Sense::at_least &&
           Integer(entry.value) >= whole.rhs[entry.row];
  };
  const auto takes_room = [&](const Matrix::Entry& entry) {
    return region.sense(entry.row) == (entry.value > 0 ? Sense::at_most : Sense::at_least);
  };
  const auto column = brick.A1->column(k);
  return ranges::any_of(column, has_room_for_one) ||
         (!column.empty() && ranges::all_of(column, needs_only_one) && brick.costs.linear[k] >= 0 &&
          ranges::all_of(region.A2().column(k), takes_room));
}

}  // namespace

std::vector<std::vector<bool>> variables_taken_once(const Problem& whole) {
  const auto applies = [](const Brick& brick) {
    return brick.count > 1 && !brick.costs.quadratic && !brick.is_wide() &&
           brick.oracle->knows_all_points();
  };
  if (ranges::none_of(whole.bricks, applies)) return {};
  const std::vector<bool> only_grows = rows_that_only_grow(whole);
  std::vector<std::vector<bool>> result(whole.size());
  for (int i = 0; i < whole.size(); ++i) {
    const Brick& brick = whole.bricks[i];
    for (int k = 0; applies(brick) && k < brick.width(); ++k)
      result[i].push_back(is_taken_once(whole, brick, k, only_grows));
    if (ranges::count(result[i], true) < 2) result[i].clear();
  }
  return result;
}

void split_by_pairs(Shares shares, const std::vector<bool>& is_taken_once,
                    std::vector<Split>& splits) {
  const int width = static_cast<int>(is_taken_once.size());
  std::vector<double> together(width);
  for (int first = 0; first < width; ++first) {
    if (!is_taken_once[first]) continue;
    ranges::fill(together, 0);
    for (const Share& share : shares) {
      const double weight = share.point[first] > 0 ? approximate(share.weight) : 0;
      for (int k = 0; weight > 0 && k < width; ++k)
        together[k] += is_taken_once[k] && share.point[k] > 0 ? weight : 0;
    }
    // Both sides must cut the shares off: some have the second with the first, and some without.
    const double all = together[first];
    const auto doubt = [&](double own) { return std::min(own, all - own); };
    const auto second = ranges::max_element(together, {}, doubt);
    if (doubt(*second) > kClear)
      splits.push_back({shares[0].brick, static_cast<int>(second - together.begin()), 1, 1,
                        *second / all, first});
  }
}

PairedRegion::PairedRegion(const Region& given, const Split& split, bool is_together)
    : A2(given.rows() + 1), shape{&A2, given.shape->sense}, region(given) {
  for (int k = 0; k < given.width(); ++k) {
    for (const auto& [row, value] : given.A2().column(k)) A2.add(row, value);
    if (k == split.variable) A2.add(given.rows(), 1);
    if (k == split.beside) A2.add(given.rows(), is_together ? -1 : 1);
    A2.end_column();
  }
  shape.sense.push_back(is_together ? Sense::equal : Sense::at_most);
  region.shape = &shape;
  region.b2.push_back(!is_together);
}

}  // namespace nfold
