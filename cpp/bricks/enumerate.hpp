// Goes through the points of a region, one variable at a time.
#pragma once

#include <vector>

#include "program/region.hpp"

namespace nfold {

// For each entry of A2, the least and the most that the later columns can add to its row.
class Lookahead {
 public:
  struct Term {
    int row;
    Int value;
    Int low, high;  // the row's sum up to and with this column must lie between them
  };

  explicit Lookahead(const Region& region);  // needs region.fits_int()

  bool is_hopeless() const { return is_hopeless_; }
  std::span<const Term> column(int k) const {
    return {terms_.data() + start_[k], terms_.data() + start_[k + 1]};
  }

  // The values of variable k that leave every row able to hold, given the rows' sums before it.
  std::pair<Int, Int> values(int k, const Int* sums) const {
    Int first = region_.lower[k], last = region_.upper[k];
    for (const Term& term : column(k)) {
      Int low = term.low - sums[term.row], high = term.high - sums[term.row];
      if (term.value < 0) low = -std::exchange(high, -low);
      if (const Int a = magnitude(term.value); a == 1) {
        first = std::max(first, low);
        last = std::min(last, high);
      } else {
        if (low > a * last || high < a * first) return {1, 0};
        if (a * first < low) first = low / a + (low % a > 0);
        if (a * last > high) last = high / a - (high % a < 0);
      }
      if (first > last) break;
    }
    return {first, last};
  }

 private:
  const Region& region_;
  std::vector<Term> terms_;
  std::vector<int> start_;
  bool is_hopeless_ = false;
};

// Writes all points to the start of `flat`, and counts the steps in `work`. Returns their number,
// or -1 if there are more than `most` or the search takes more than `most_work` steps.
Int enumerate(const Region& region, Int most, Int most_work, std::vector<Int>& flat, Int& work);

}  // namespace nfold
