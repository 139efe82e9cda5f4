// Sorting by counting, for the passes over all jobs.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "support/integer.hpp"

namespace nfold::scheduling {

// The positions below `size` by a key that is below `keys`. Those of key k begin at first[k].
struct Buckets {
  template <class Key>
  Buckets(std::size_t size, std::size_t keys, Key key) : order(size), first(keys + 2) {
    for (std::size_t k = 0; k < size; ++k) ++first[key(k) + 2];
    std::partial_sum(first.begin(), first.end(), first.begin());
    for (std::size_t k = 0; k < size; ++k) order[first[key(k) + 1]++] = static_cast<int>(k);
    first.pop_back();
  }

  std::span<int> operator[](std::size_t key) {
    return {order.data() + first[key], order.data() + first[key + 1]};
  }
  std::span<const int> operator[](std::size_t key) const {
    return {order.data() + first[key], order.data() + first[key + 1]};
  }

  std::vector<int> order, first;
};

// The positions in ascending order of their keys, and then of themselves.
std::vector<int> ascending(std::span<const double> keys);

// Replaces each value, none of them negative, by its place among those that occur. Returns those.
std::vector<Int> renumber(std::span<Int> values);

}  // namespace nfold::scheduling
