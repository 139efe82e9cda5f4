#include "scheduling/plans/orders.hpp"

namespace nfold::scheduling {

std::vector<int> ascending(std::span<const double> keys) {
  if (keys.empty()) return {};
  double low = keys[0], high = keys[0];
  for (const double key : keys) low = std::min(low, key), high = std::max(high, key);
  const std::size_t last = keys.size() / 4;
  const double per_key = high - low > 1e-200 ? static_cast<double>(last) / (high - low) : 0;
  Buckets buckets(keys.size(), last + 1, [&](std::size_t k) {
    return std::min(last, static_cast<std::size_t>(static_cast<Int>((keys[k] - low) * per_key)));
  });
  const auto less = [&](int a, int b) { return std::pair(keys[a], a) < std::pair(keys[b], b); };
  for (std::size_t key = 0; key <= last; ++key) {
    const std::span<int> own = buckets[key];
    if (!std::is_sorted(own.begin(), own.end(), less)) std::sort(own.begin(), own.end(), less);
  }
  return std::move(buckets.order);
}

std::vector<Int> renumber(std::span<Int> values) {
  std::vector<Int> used;
  const Int end = values.empty() ? 0 : ranges::max(values) + 1;
  if (end > 4 * std::ssize(values)) {
    used.assign(values.begin(), values.end());
    ranges::sort(used);
    used.erase(std::unique(used.begin(), used.end()), used.end());
    for (Int& value : values) value = ranges::lower_bound(used, value) - used.begin();
    return used;
  }
  std::vector<int> place(end);
  for (const Int value : values) place[value] = 1;
  for (Int value = 0; value < end; ++value) {
    if (std::exchange(place[value], static_cast<int>(used.size()))) used.push_back(value);
  }
  for (Int& value : values) value = place[value];
  return used;
}

}  // namespace nfold::scheduling
