#include "branching/splits.hpp"

#include <algorithm>
#include <cmath>

namespace nfold {
namespace {

bool is_fractional(const Rational& value, double tolerance) {
  return !value.is_whole() && std::abs(approximate(value - value.round())) >= tolerance;
}

// A whole mean of points is a point, and by convexity no dearer than they are.
void split_single(Shares shares, double tolerance, std::vector<Split>& splits) {
  const std::vector<Rational> mean = sum_of(shares);
  for (int k = 0; k < static_cast<int>(mean.size()); ++k) {
    if (!is_fractional(mean[k], tolerance)) continue;
    splits.push_back({shares[0].brick, k, checked_variable(mean[k].ceil()), 1,
                      approximate(mean[k] - mean[k].floor())});
  }
}

// Counts the copies on either side of each gap between the values of a variable.
void split_by_counts(Shares shares, double tolerance, bool takes_whole_counts,
                     std::vector<Split>& splits) {
  std::vector<const Share*> points;
  for (const Share& share : shares) {
    if (!share.is_ray) points.push_back(&share);
  }
  for (int k = 0; k < static_cast<int>(shares[0].point.size()); ++k) {
    const auto value = [&](const Share* share) { return share->point[k]; };
    if (ranges::all_of(points,
                       [&](const Share* share) { return value(share) == value(points[0]); }))
      continue;
    ranges::stable_sort(points, std::greater(), value);
    Rational above;
    for (std::size_t i = 0; i + 1 < points.size(); ++i) {
      above += points[i]->weight;
      const Int high = value(points[i]), low = value(points[i + 1]);
      if (high == low || !(takes_whole_counts || is_fractional(above, tolerance))) continue;
      const double fraction = above.is_whole() ? 0.5 : approximate(above - above.floor());
      splits.push_back({shares[0].brick, k, high - (high - low) / 2, above.ceil().narrow(),
                        fraction, -1, takes_whole_counts});
    }
  }
}

// One copy is taken to go along all the rays.
void split_rays(Shares shares, double tolerance, std::vector<Split>& splits) {
  std::vector<Share> copy;
  for (const Share& share : shares) {
    if (share.is_ray) copy.push_back(share);
  }
  if (copy.empty()) return;
  copy.push_back(*ranges::find(shares, false, &Share::is_ray));
  copy.back().weight = 1;
  split_single(copy, tolerance, splits);
}

}  // namespace

std::vector<Split> possible_splits(const Problem& problem, const std::vector<Share>& mixture,
                                   double tolerance) {
  std::vector<Split> splits;
  for (const Shares shares : by_brick(mixture)) {
    const std::size_t before = splits.size();
    const auto has_fractions = [&](bool of_rays) {
      return ranges::any_of(shares, [&](const Share& share) {
        return share.is_ray == of_rays && is_fractional(share.weight, tolerance);
      });
    };
    if (problem.bricks[shares[0].brick].count == 1) {
      split_single(shares, tolerance, splits);
    } else if (has_fractions(false)) {
      split_by_counts(shares, tolerance, false, splits);
      // Two copies from {000, 011, 101, 110} cannot sum to 111, though every such count is whole.
      if (splits.size() == before) split_by_counts(shares, tolerance, true, splits);
    } else if (has_fractions(true)) {
      split_rays(shares, tolerance, splits);
    }
  }
  // A quantity is often whole by itself once the choices are made, and a branch on it does little.
  const auto is_quantity = [&](const Split& split) {
    return problem.bricks[split.brick].oracle->region().is_quantity(split.variable);
  };
  if (!ranges::all_of(splits, is_quantity)) std::erase_if(splits, is_quantity);
  return splits;
}

void PseudoCosts::record(const Key& key, double distance, double gain) {
  for (Mean* mean : {&means_[key], &overall_}) {
    mean->sum += std::max(gain, 0.0) / std::max(distance, 1e-3);
    ++mean->count;
  }
}

void PseudoCosts::share_with(PseudoCosts& other) {
  for (const auto& [key, theirs] : other.means_) {
    if (Mean& own = means_[key]; own.count < theirs.count) own = theirs;
  }
  if (overall_.count < other.overall_.count) overall_ = other.overall_;
  other = *this;
}

int PseudoCosts::observations(const Key& key) const {
  const auto found = means_.find(key);
  return found == means_.end() ? 0 : found->second.count;
}

double PseudoCosts::expected_gain(const Key& key, double distance) const {
  const auto found = means_.find(key);
  const Mean& mean = found == means_.end() ? overall_ : found->second;
  return distance * (mean.sum / std::max(1, mean.count) + 1e-6);
}

}  // namespace nfold
