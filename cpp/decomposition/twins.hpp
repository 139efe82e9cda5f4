// The blocks of a whole model, and which of them are the same.
#pragma once

#include "decomposition/groups.hpp"
#include "decomposition/whole_model.hpp"

namespace nfold::decomposition {

struct Blocks {
  explicit Blocks(const WholeModel& model);

  Groups columns, rows;  // of each block
  Groups entries;        // of each column
  std::vector<int> global_rows;
  std::vector<int> place;  // of each row among those of its block, or among the global ones
};

struct Twins {
  Twins(const WholeModel& model, const Blocks& blocks);

  std::vector<int> first;  // for each block, the first that is the same
  Groups columns;          // of each block, in an order in which they match those of its twins
};

}  // namespace nfold::decomposition
