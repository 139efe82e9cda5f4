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
  std::pair<Int, Int> values(int k, const Int* sums) const;

 private:
  const Region& region_;
  std::vector<Term> terms_;
  std::vector<int> start_;
  bool is_hopeless_ = false;
};

// Appends all points to `flat`, and counts the steps in `work`. Returns their number, or -1 if
// there are more than `most` or the search takes more than `most_work` steps.
Int enumerate(const Region& region, Int most, Int most_work, std::vector<Int>& flat, Int& work);

}  // namespace nfold
