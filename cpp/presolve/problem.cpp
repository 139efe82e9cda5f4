#include "presolve/problem.hpp"

#include <algorithm>
#include <cmath>

#include "support/parallel.hpp"

namespace nfold {
namespace {

constexpr int kFirstSampled = 64, kSampleStride = 13;  // bricks that give the typical cost

// Of the numbers that are not zero.
struct Mean {
  double sum = 0, count = 0;

  void add(double value) {
    sum += std::abs(value);
    count += value != 0;
  }
  void add(const Mean& other) { sum += other.sum, count += other.count; }
  double value() const { return count > 0 ? sum / count : 1; }
};

// What the frame needs to know of some bricks.
struct Survey {
  Mean cost, entry, column;
  double cost_reach = 0, most_cost = 0;
  bool has_wide = false;
  Int work = 0;
  std::vector<double> row_reach;
  std::vector<double> extent;  // of each variable, over a run of equal blocks

  void add_costs(const Brick& brick, bool is_sampled) {
    const Region& region = brick.oracle->region();
    const bool is_wide = brick.is_wide();
    has_wide |= is_wide;
    work += 10 + 2 * brick.width();
    extent.resize(brick.width());
    double own = 0;
    bool lacks_bound = false;  // on a variable that has a cost
    for (int k = 0; k < brick.width(); ++k) {
      const auto x = static_cast<double>(std::max({Int{1}, -region.lower[k], region.upper[k]}));
      const auto linear = static_cast<double>(magnitude(brick.costs.linear[k]));
      const auto square = static_cast<double>(brick.costs.quadratic ? brick.costs.quadratic[k] : 0);
      if (is_sampled) cost.add(linear + square * (x <= kLargest ? x : 1));
      own += (linear + square * x) * x;
      lacks_bound |= x > kLargest && linear + square > 0;
      if (!is_wide) extent[k] = std::max(extent[k], x);
    }
    if (!is_wide) cost_reach = std::max(cost_reach, own);
    // The factor covers the rounding of the sum.
    most_cost += lacks_bound ? HUGE_VAL : own * static_cast<double>(brick.count) * 1.001;
  }

  void end_run(const Matrix& A1, std::vector<double>& reach, bool is_counted) {
    reach.assign(row_reach.size(), 0);
    for (int k = 0; k < A1.columns(); ++k) {
      double norm = 0;
      for (const auto& [row, value] : A1.column(k)) {
        const auto length = static_cast<double>(magnitude(value));
        reach[row] += length * extent[k];
        norm += length;
        if (is_counted) entry.add(length);
      }
      if (is_counted) column.add(norm);
    }
    ranges::transform(reach, row_reach, row_reach.begin(), ranges::greater);
    extent.clear();
  }
};

}  // namespace

Frame::Frame(std::vector<Sense> senses, const std::vector<Brick>& bricks, Control& control)
    : sense(std::move(senses)), size(static_cast<int>(bricks.size())), row_reach(sense.size()) {
  const auto survey = [&](int first, int end) {
    Survey own;
    own.row_reach.resize(sense.size());
    std::vector<double> reach;
    for (int i = first; i < end; ++i) {
      own.add_costs(bricks[i], i < kFirstSampled || i % kSampleStride == 0);
      const bool is_last = i + 1 == size || bricks[i + 1].A1 != bricks[i].A1;
      if (is_last || i + 1 == end) own.end_run(*bricks[i].A1, reach, is_last);
    }
    return own;
  };
  Mean cost, entry, column;
  over_ranges(control.threads(), size, survey, [&](const Survey& own) {
    cost.add(own.cost), entry.add(own.entry), column.add(own.column);
    cost_reach = std::max(cost_reach, own.cost_reach);
    most_cost += own.most_cost;
    has_wide |= own.has_wide;
    ranges::transform(own.row_reach, row_reach, row_reach.begin(), ranges::greater);
    control.tick(own.work);
  });
  typical_price = cost.value() / entry.value();
  typical_shift = 2 * column.value();
}

}  // namespace nfold
