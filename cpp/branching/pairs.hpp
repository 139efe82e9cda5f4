// Branching on pairs (Ryan and Foster). Among many copies of one brick, a branch on a variable does
// little, as another copy takes over. But if two variables are each 1 in at most one copy, then
// either no copy has both, or every copy has them equal. Either is one more row of the brick.
#pragma once

#include "branching/splits.hpp"

namespace nfold {

// For each brick with copies, the 0-1 variables that are 1 in at most one of them: in every
// solution, or after dropping what covers a row twice, which keeps a solution and costs nothing.
std::vector<std::vector<bool>> variables_taken_once(const Problem& whole);

// For each such variable, the pair that the shares of a brick leave most in doubt.
void split_by_pairs(Shares shares, const std::vector<bool>& is_taken_once,
                    std::vector<Split>& splits);

// A region with the row of one side of such a split. It owns its shape.
struct PairedRegion {
  PairedRegion(const Region& given, const Split& split, bool is_together);
  PairedRegion(const PairedRegion&) = delete;

  Matrix A2;
  Shape shape;
  Region region;
};

}  // namespace nfold
