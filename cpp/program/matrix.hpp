// The blocks of a program.
#pragma once

#include <span>
#include <vector>

#include "support/integer.hpp"

namespace nfold {

using Point = std::vector<Int>;
using PointView = std::span<const Int>;

// Whether every entry is at most 2^31 in magnitude. Then a sum of its products with Ints is a Wide.
inline bool is_small(PointView x) {
  Int bits = 0;
  for (const Int value : x) bits |= value ^ value >> 63;
  return bits >> 31 == 0;
}

enum class Sense : signed char { at_most = -1, equal = 0, at_least = 1 };

// Whether a row holds, given the sign of its left side minus its right side.
constexpr bool holds(Sense sense, int sign) { return sign == 0 || sign == static_cast<int>(sense); }

// A sparse matrix, by columns.
class Matrix {
 public:
  struct Entry {
    int row;
    Int value;
    bool operator==(const Entry&) const = default;
  };

  explicit Matrix(int rows) : rows_(rows) {}

  // Entries go to the last column, in the order of their rows, until end_column().
  void add(int row, Int value) {
    if (value != 0) entries_.push_back({row, value});
  }
  void end_column() { start_.push_back(static_cast<int>(entries_.size())); }

  int rows() const { return rows_; }
  int columns() const { return static_cast<int>(start_.size()) - 1; }
  std::span<const Entry> entries() const { return entries_; }
  std::span<const Entry> column(int k) const {
    return {entries_.data() + start_[k], entries_.data() + start_[k + 1]};
  }

  // sum += copies × this × x
  void add_product(PointView x, Int copies, std::span<Integer> sum) const {
    for (int k = 0; k < columns(); ++k) {
      if (x[k] == 0) continue;
      const Integer amount = static_cast<Wide>(x[k]) * copies;
      for (const Entry& entry : column(k)) sum[entry.row] += amount * entry.value;
    }
  }

  bool operator==(const Matrix&) const = default;

 private:
  int rows_;
  std::vector<int> start_{0};
  std::vector<Entry> entries_;
};

}  // namespace nfold
