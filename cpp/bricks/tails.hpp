// Lists the points of many regions that differ only in the right-hand sides of their equalities.
// All values of the last columns are sorted once by what they add to the rows. A search over the
// first columns then looks up how each start can end.
#pragma once

#include <optional>

#include "bricks/domain.hpp"
#include "support/hash.hpp"

namespace nfold {

class Tails {
 public:
  // For `regions` regions like this one. Nothing if an index would not pay.
  static std::optional<Tails> of(const Region& region, std::size_t regions);

  // Like try_listing. Several threads may call it at once.
  Attempt list(const Region& region, Int most, Int& work) const;

  Int size() const { return size_; }

 private:
  void fill(const Region& region);

  int first_ = 0, width_ = 0;  // of the tail's columns
  Int size_ = 1;
  std::vector<std::uint64_t> weight_;  // of each row, in a key that tells the tails' sums apart
  Interner numbers_;
  std::vector<std::uint64_t> keys_;
  std::vector<int> start_;  // of each key's tails
  std::vector<float> tails_;
};

}  // namespace nfold
