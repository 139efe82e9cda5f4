// Solutions, and the exact check that each passes before it counts.
#pragma once

#include <optional>
#include <vector>

#include "program/model.hpp"
#include "support/memory.hpp"

namespace nfold {

// A point for every copy of every brick.
class Solution {
 public:
  struct Group {
    int brick, width;
    Int copies;
    std::size_t start;
  };

  void reserve(std::size_t groups, std::size_t values, int threads = 1) {
    reserve_large(groups_, groups, threads);
    reserve_large(values_, values, threads);
  }
  void add(int brick, PointView point, Int copies) {
    if (copies == 0) return;
    groups_.push_back({brick, static_cast<int>(point.size()), copies, values_.size()});
    values_.insert(values_.end(), point.begin(), point.end());
  }

  const std::vector<Group>& groups() const { return groups_; }
  std::size_t values() const { return values_.size(); }
  PointView point(const Group& group) const {
    return {values_.data() + group.start, static_cast<std::size_t>(group.width)};
  }

 private:
  std::vector<Group> groups_;
  std::vector<Int> values_;
};

// A direction for one copy of each brick named.
using Ray = std::vector<std::pair<int, Point>>;

// Sums A1 x over many points. Points that share their block are added up first.
class ImageSum {
 public:
  explicit ImageSum(int rows) : singles_(rows), sum_(rows) {}
  void add(const Matrix* A1, PointView x, Int copies);
  const std::vector<Integer>& total();

 private:
  void flush();

  const Matrix *block_ = nullptr, *last_ = nullptr;
  std::vector<Wide> pending_;
  std::vector<Wide> singles_;  // at most 2^31 terms, each below 2^92
  std::vector<Integer> sum_;
};

// The objective, if the solution is feasible. It reads the model and nothing of the search.
std::optional<Integer> check(const Model& model, const Solution& solution);

// Whether a solution stays feasible along the ray for ever, at a cost that falls without end.
bool check(const Model& model, const Ray& ray);

}  // namespace nfold
