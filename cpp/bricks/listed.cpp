#include "bricks/listed.hpp"

#include "bricks/enumerate.hpp"

namespace nfold {

Listed::Listed(Region region, std::vector<float> table, int count)
    : DomainOf(std::move(region)), count_(count), table_(std::move(table)) {
  any_point_.resize(width());
  read(0, any_point_);
  for (int k = 0; k < width(); ++k) {
    float lowest[kLanes], highest[kLanes];
    std::fill_n(lowest, kLanes, table_[k * kLanes]);
    std::fill_n(highest, kLanes, table_[k * kLanes]);
    for (std::size_t at = k * kLanes; at < table_.size(); at += width() * kLanes) {
      for (int lane = 0; lane < kLanes; ++lane) {
        const float x = table_[at + lane];
        lowest[lane] = x < lowest[lane] ? x : lowest[lane];
        highest[lane] = x > highest[lane] ? x : highest[lane];
      }
    }
    region_.lower[k] = static_cast<Int>(std::ranges::min(lowest));
    region_.upper[k] = static_cast<Int>(std::ranges::max(highest));
  }
}

Attempt Listed::within(Region region) const {
  ListBuilder points;
  points.start(width());
  Point x(width());
  for (int i = 0; i < count_; ++i) {
    read(i, x);
    if (region.is_within_bounds(x)) points.add(x.data());
  }
  return points.finish(std::move(region));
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

Attempt ListBuilder::finish(Region region) {
  const int count = count_;
  if (count == 0) return {nullptr, true};
  // The last block is filled up with copies of the first point.
  while (count_ % kLanes != 0) {
    float* const point = next();
    for (int k = 0; k < width_; ++k) point[k * kLanes] = table_[k * kLanes];
  }
  std::vector<float> table(table_.begin(),
                           table_.begin() + static_cast<std::ptrdiff_t>(count_) * width_);
  return {std::make_shared<Listed>(std::move(region), std::move(table), count)};
}

Attempt try_listing(const Region& region, Int most, Int& work) {
  if (!region.fits_int()) return {};
  thread_local ListBuilder points;
  points.start(region.width());
  const auto add = [&](const Int* x, const Int*) {
    const auto fits = [](Int value) { return magnitude(value) <= Listed::kLargestEntry; };
    if (points.count() >= most || !std::all_of(x, x + region.width(), fits)) return false;
    points.add(x);
    return true;
  };
  if (!for_each_start(region, region.width(), search_limit(region, most), work, add)) return {};
  return points.finish(region);
}

}  // namespace nfold
