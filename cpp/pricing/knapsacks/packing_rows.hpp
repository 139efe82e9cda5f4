// A brick whose rows are all capacities: each variable has a bound at which it takes least room in
// every row. Its best points are found by a Packer, or with several rows by a MultiPacker.
// A row in which no two items fit together only puts them in conflict, and variables that rows set
// equal are one item.
#pragma once

#include <optional>

#include "pricing/core/oracle.hpp"
#include "pricing/knapsacks/conflicts.hpp"

namespace nfold {

class PackingRows {
 public:
  // Nothing if the region is of another kind, or has no point. Needs region.fits_int().
  static std::optional<PackingRows> of(const Region& region);

  // Like Oracle::minimize, with at most about so much work.
  Minimum<double> minimize(const Objective<double>& objective, std::span<Int> x,
                           std::vector<Point>* others, double patience) const;

  std::size_t bytes() const {
    return sizeof(Int) * sizes_.size() + (conflicts_ ? conflicts_->bytes() : 0);
  }

 private:
  struct Item {
    int variable, direction;  // of the variable as it takes more room; 0 if it takes none
    Int most;
  };

  bool find_ties(const Region& region);
  bool take(const Region& region);
  bool find_items(const Region& region, std::vector<Int>& room);
  bool sort_rows(const Region& region, const std::vector<Int>& room);

  template <class Kind>
  Minimum<double> minimize_by(const Objective<double>& objective, std::span<Int> x,
                              std::vector<Point>* others, double patience) const;

  std::vector<std::pair<int, int>> ties_;  // a variable, and the one that stands for it
  Point base_;
  std::vector<Item> items_;
  std::vector<Int> capacities_, sizes_;  // the sizes item by item
  std::optional<Conflicts> conflicts_;
};

}  // namespace nfold
