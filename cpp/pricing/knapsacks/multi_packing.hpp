// The knapsack problem with several capacities, by depth-first search. The rows are added up with
// weights into one, whose linear bound holds for any weights. Conflicts give a second bound.
#pragma once

#include "pricing/knapsacks/conflicts.hpp"
#include "pricing/knapsacks/packing.hpp"

namespace nfold {

class MultiPacker {
 public:
  void clear() {
    pieces_.clear();
    sizes_.clear();
  }

  // As for a Packer, with a size in each row, none of them negative.
  void add(int item, Int profit, std::span<const Int> sizes, Int most);

  Packer::Answer solve(std::span<const Int> capacities, double patience,
                       const Conflicts* conflicts = nullptr);

  // The size of a piece is that in the weighted row.
  const std::vector<Packer::Piece>& pieces() const { return pieces_; }

 private:
  bool fits(int piece) const;
  void take(int piece, Int sign);
  Int weigh(const std::vector<double>& weights);
  Int linear_bound(std::size_t first, std::size_t end, std::vector<double>* use = nullptr);
  Int cover(std::size_t first);
  Int pack_and_split(std::vector<int>& open);
  void search(std::size_t first, Int profit);

  std::vector<Packer::Piece> pieces_;
  std::vector<Int> sizes_, room_;
  std::vector<int> lists_, taken_, best_;  // at each depth, the pieces that still fit
  Int weighted_room_ = 0, best_profit_ = 0, work_ = 0;
  double patience_ = 0;
  const Conflicts* conflicts_ = nullptr;
  bool uses_cliques_ = false;
  Packer packer_;
  CliqueCover cliques_;
  std::vector<Int> covers_;  // beside the lists: the bound on a list from each piece on
};

}  // namespace nfold
