#include "bricks/tails.hpp"

#include <algorithm>
#include <numeric>

#include "bricks/enumerate.hpp"
#include "bricks/listed.hpp"

namespace nfold {

// A longer tail takes longer to index, and leaves each region a shorter search.
constexpr Int kMostTails = 1 << 16, kTailsPerRegion = 256;

std::optional<Tails> Tails::of(const Region& region, std::size_t regions) {
  const auto is_equality = [](Sense sense) { return sense == Sense::equal; };
  if (!region.fits_int() || !std::ranges::all_of(region.shape->sense, is_equality)) return {};
  for (int k = 0; k < region.width(); ++k) {
    const Int lower = region.lower[k], upper = region.upper[k];
    if (lower > upper || std::max(-lower, upper) > Listed::kLargestEntry) return {};
  }
  Tails tails;
  const Int most = std::min(kMostTails, kTailsPerRegion * static_cast<Int>(regions));
  std::vector<double> span(region.rows(), 1);
  for (tails.first_ = region.width(); tails.first_ > 0; --tails.first_, ++tails.width_) {
    const int k = tails.first_ - 1;
    const Int range = region.upper[k] - region.lower[k];
    if (tails.size_ * (range + 1) > most) break;
    tails.size_ *= range + 1;
    for (const auto& [row, value] : region.A2().column(k))
      span[row] += static_cast<double>(magnitude(value) * range);
  }
  double weight = 1;
  for (const double values : span) {
    tails.weight_.push_back(static_cast<std::uint64_t>(weight));
    if ((weight *= values) > 0x1p52) return {};
  }
  if (tails.width_ == 0) return {};
  tails.fill(region);
  return tails;
}

void Tails::fill(const Region& region) {
  // Tail i is i written in mixed radix, with the last column as the lowest digit.
  std::vector<std::uint64_t> key_of{0};
  key_of.reserve(size_);
  for (int k = region.width() - 1; k >= first_; --k) {
    std::uint64_t step = 0;
    for (const auto& [row, value] : region.A2().column(k)) step += weight_[row] * value;
    const std::size_t known = key_of.size();
    for (std::uint64_t& key : key_of) key += step * region.lower[k];
    for (std::size_t i = 0; i < known * (region.upper[k] - region.lower[k]); ++i)
      key_of.push_back(key_of[i] + step);
  }
  std::vector<int> number_of;
  number_of.reserve(size_);
  start_.assign(2, 0);
  for (const std::uint64_t key : key_of) {
    const auto [number, is_new] =
        numbers_.find(key, [&](int other) { return keys_[other] == key; });
    if (is_new) keys_.push_back(key), start_.push_back(0);
    number_of.push_back(number);
    ++start_[number + 2];
  }
  std::partial_sum(start_.begin(), start_.end(), start_.begin());
  tails_.resize(size_ * width_);
  const std::vector<float> lowest(region.lower.begin() + first_, region.lower.end());
  const std::vector<float> highest(region.upper.begin() + first_, region.upper.end());
  std::vector<float> tail = lowest;
  for (const int number : number_of) {
    float* const to = &tails_[static_cast<std::size_t>(start_[number + 1]++) * width_];
    for (int k = 0; k < width_; ++k) to[k] = tail[k];
    int k = width_ - 1;
    for (; k >= 0 && tail[k] == highest[k]; --k) tail[k] = lowest[k];
    if (k >= 0) ++tail[k];
  }
}

Attempt Tails::list(const Region& region, Int most, Int& work) const {
  thread_local ListBuilder points;
  points.start(region.width());
  // The search leaves each row a rest that the tails can span, so equal keys mean equal sums.
  const auto add_tails = [&](const Int* x, const Int* sums) {
    std::uint64_t key = 0;
    for (int row = 0; row < region.rows(); ++row)
      key += weight_[row] * (region.b2[row] - sums[row]);
    const int number = numbers_.look_up(key, [&](int other) { return keys_[other] == key; });
    if (number < 0) return true;
    if (points.count() + start_[number + 1] - start_[number] > most) return false;
    for (std::size_t i = start_[number]; i < static_cast<std::size_t>(start_[number + 1]); ++i) {
      float* const point = points.next();
      for (int k = 0; k < first_; ++k) point[k * kLanes] = static_cast<float>(x[k]);
      for (int k = 0; k < width_; ++k) point[(first_ + k) * kLanes] = tails_[i * width_ + k];
    }
    return true;
  };
  if (!for_each_start(region, first_, search_limit(region, most), work, add_tails)) return {};
  work += points.count();
  return points.finish(region);
}

}  // namespace nfold
