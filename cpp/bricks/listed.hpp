// A domain with few points: they are listed once, and scanned at every set of prices.
#pragma once

#include <algorithm>
#include <limits>

#include "bricks/domain.hpp"

namespace nfold {

class Listed : public DomainOf<Listed> {
 public:
  // A float holds every whole number up to this.
  static constexpr Int kLargestEntry = 1 << 24;

  // `table` holds `count` >= 1 points in blocks. The bounds shrink to what the points use.
  Listed(Region region, std::vector<float> table, int count);

  int count() const { return count_; }
  void read(int index, std::span<Int> x) const {
    const float* entry = table_.data() + place(index);
    for (int k = 0; k < width(); ++k) x[k] = static_cast<Int>(entry[k * kLanes]);
  }
  std::size_t bytes() const override { return table_.size() * sizeof(float); }

  // The points within the bounds of `region`.
  Attempt within(Region region) const;

  Minimum<double> find_minimum(const Objective<double>& objective, std::span<Int> x,
                               std::vector<Point>* others) const;
  Minimum<Integer> find_minimum(const Objective<Integer>& objective, std::span<Int> x,
                                std::vector<Point>* others) const;

  template <class V>
  bool find_points(const Objective<V>& objective, const V& limit, std::size_t most,
                   std::vector<Point>& points) const {
    for (int first = 0; first < count_; first += kLanes) {
      V values[kLanes] = {};
      evaluate(objective, first, values);
      for (int lane = 0; lane < std::min(kLanes, count_ - first); ++lane) {
        if (values[lane] > limit) continue;
        if (points.size() >= most) return false;
        read(first + lane, points.emplace_back(width()));
      }
    }
    return true;
  }

 private:
  std::size_t place(int index) const {
    return static_cast<std::size_t>(index / kLanes) * kLanes * width() + index % kLanes;
  }

  template <class V>
  void evaluate(const Objective<V>& objective, int first, V* values) const {
    const float* entry = table_.data() + place(first);
    for (int k = 0; k < width(); ++k, entry += kLanes) {
      const V linear = objective.linear[k],
              square = objective.quadratic ? objective.quadratic[k] : V(0);
      for (int lane = 0; lane < kLanes; ++lane) {
        const V x = static_cast<int>(entry[lane]);
        values[lane] += (linear + square * x) * x;
      }
    }
  }

  int count_;
  std::vector<float> table_;
};

// Gathers points in the layout of the kernels.
class ListBuilder {
 public:
  void start(int width) {
    width_ = width;
    count_ = 0;
  }

  int count() const { return count_; }

  // Where variable k of a new point goes is entry k × kLanes of this.
  float* next() {
    const std::size_t block = static_cast<std::size_t>(kLanes) * width_;
    const std::size_t at = static_cast<unsigned>(count_) / kLanes * block;
    if (table_.size() < at + block + kLanes) table_.resize(2 * (at + block + kLanes));
    return table_.data() + at + static_cast<unsigned>(count_++) % kLanes;
  }

  void add(const Int* x) {
    float* const point = next();
    for (int k = 0; k < width_; ++k) point[k * kLanes] = static_cast<float>(x[k]);
  }

  Attempt finish(Region region);

 private:
  int width_ = 0, count_ = 0;
  std::vector<float> table_;
};

// Lists the points if there are at most `most`. Adds its steps to `work`.
Attempt try_listing(const Region& region, Int most, Int& work);

}  // namespace nfold
