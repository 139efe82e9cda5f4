#include "bricks/listed.hpp"

#include "bricks/enumerate.hpp"

namespace nfold {

// Dead ends that the search may meet for each point allowed, beside one step for each variable.
constexpr Int kStepsPerPoint = 32;

Listed::Listed(Region region, const std::vector<Int>& flat, int count)
    : DomainOf(std::move(region)), count_(count) {
  const int t = width();
  table_.resize(static_cast<std::size_t>((count + kLanes - 1) / kLanes) * kLanes * t);
  any_point_.assign(flat.begin(), flat.begin() + t);
  for (int k = 0; k < t; ++k) {
    Int lowest = flat[k], highest = flat[k];
    for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i) {
      const Int x = flat[i * t + k];
      table_[(i / kLanes * t + k) * kLanes + i % kLanes] = static_cast<float>(x);
      lowest = std::min(lowest, x);
      highest = std::max(highest, x);
    }
    region_.lower[k] = lowest;
    region_.upper[k] = highest;
  }
}

Attempt Listed::within(Region region) const {
  std::vector<Int> flat;
  Point x(width());
  int count = 0;
  for (int i = 0; i < count_; ++i) {
    read(i, x);
    if (!region.is_within_bounds(x)) continue;
    flat.insert(flat.end(), x.begin(), x.end());
    ++count;
  }
  if (count == 0) return {nullptr, true};
  return {std::make_shared<Listed>(std::move(region), flat, count)};
}

Minimum<double> Listed::find_minimum(const Objective<double>& objective, std::span<Int> x,
                                     std::vector<Point>*) const {
  const ScanResult scan =
      objective.kernel(table_.data(), count_, width(), objective.linear, objective.quadratic);
  if (scan.second > scan.best || objective.of(x) > scan.best) read(scan.index, x);
  return {scan.best, scan.second - scan.best, static_cast<Int>(table_.size() / kLanes)};
}

Minimum<Integer> Listed::find_minimum(const Objective<Integer>& objective, std::span<Int> x,
                                      std::vector<Point>*) const {
  std::vector<Integer> values((count_ + kLanes - 1) / kLanes * kLanes);
  for (int first = 0; first < count_; first += kLanes) evaluate(objective, first, &values[first]);
  values.resize(count_);
  const auto least = std::ranges::min_element(values);
  if (objective.of(x) > *least) read(static_cast<int>(least - values.begin()), x);
  Minimum<Integer> minimum{*least, std::numeric_limits<double>::infinity(),
                           static_cast<Int>(8 * table_.size())};
  values.erase(least);
  if (!values.empty()) minimum.margin = (std::ranges::min(values) - minimum.value).approximate();
  return minimum;
}

Attempt try_listing(const Region& region, Int most, Int& work) {
  if (!region.fits_int()) return {};
  thread_local std::vector<Int> flat;
  const Int count = enumerate(region, most, most * (kStepsPerPoint + region.width()), flat, work);
  if (count <= 0) return {nullptr, count == 0};
  auto listed = std::make_shared<Listed>(region, flat, static_cast<int>(count));
  for (int k = 0; k < region.width(); ++k) {
    if (std::max(-listed->region().lower[k], listed->region().upper[k]) > Listed::kLargestEntry)
      return {};
  }
  return {std::move(listed)};
}

}  // namespace nfold
