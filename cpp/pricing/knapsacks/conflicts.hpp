// Pairs of items that cannot be taken together, and the bound on a choice that follows from them.
#pragma once

#include <span>
#include <vector>

#include "support/integer.hpp"

namespace nfold {

class Conflicts {
 public:
  explicit Conflicts(int items) : words_((items + 63) / 64), bits_(words_ * items) {}

  void add_clique(std::span<const int> items);  // at most one of them can be taken

  bool between(int a, int b) const { return has(of(a), b); }
  Int pairs() const { return pairs_; }  // some perhaps twice
  std::size_t bytes() const { return bits_.size() * sizeof(Bits); }

 private:
  friend class CliqueCover;
  using Bits = std::uint64_t;

  static bool has(const Bits* set, int item) { return set[item / 64] >> item % 64 & 1; }
  const Bits* of(int item) const { return &bits_[item * words_]; }

  std::size_t words_;
  std::vector<Bits> bits_;
  Int pairs_ = 0;
};

// Cliques with weights, such that those around an item weigh as much as its profit. A choice meets
// each clique at most once, so their total weight bounds its profit (Warren and Hicks).
class CliqueCover {
 public:
  void clear() { weights_.clear(); }
  std::size_t size() const { return weights_.size(); }

  // Covers one more item, and returns by how much the total weight grew.
  Int add(const Conflicts& conflicts, int item, Int profit);

 private:
  std::vector<Int> weights_;
  std::vector<Conflicts::Bits> joiners_;  // of each clique: those in conflict with all its items
};

}  // namespace nfold
