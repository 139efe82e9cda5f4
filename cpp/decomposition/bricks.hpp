// From a model and its blocks to the bricks of an n-fold program, and from their points back.
#pragma once

#include <optional>
#include <tuple>

#include "decomposition/grid.hpp"
#include "decomposition/twins.hpp"

namespace nfold::decomposition {

// One of the two matrices of a batch.
struct Block {
  bool is_shared;                  // then these are its entries, by column and then by row;
  std::vector<Int> rows, columns;  // else they are empty,
  std::vector<Int> values;         // and this is a dense matrix for each brick in turn
};

// Bricks of one shape.
struct Batch {
  Block A1, A2;
  std::vector<int> senses;
  std::vector<int> columns;  // of the whole model, for each brick in turn; likewise the sides
  std::vector<Int> sides, counts;
};

// A solution of the program: the sum over each brick's copies, one brick after another, and for
// counted bricks the brick, a point, and how many copies are there.
using Copies = std::vector<std::tuple<int, std::vector<Int>, Int>>;
using Points = std::pair<std::vector<Int>, Copies>;

// Each block is a brick, and so is each variable outside them. Identical ones are counted. A
// constant in the objective is a last brick of one variable, fixed at 1, so that the gap counts it.
class Bricks {
 public:
  // See WholeModel for `reach`.
  Bricks(const LinearModel& model, const Grid& grid, const std::vector<int>& block_of_row,
         double reach, Control& control);

  // A solution of the model as one of the program, if it is on the grid and there are no carries.
  std::optional<Points> to_program(const Rationals& x) const;
  Rationals to_model(const Points& points) const;
  Rationals direction_in_model(const std::vector<Int>& ray) const;  // of one copy of each brick

  bool has_carries() const { return has_carries_; }

  WholeModel whole;
  std::vector<int> global_rows;
  std::vector<Batch> batches;

 private:
  // For each copy of a counted brick, the whole model's variables in the order of the brick's.
  using Members = std::vector<std::vector<int>>;

  void add_batch(std::span<const int> group, const Blocks& blocks, const Twins& twins,
                 const Groups& copies);

  Rationals step_to(const Points& points) const;  // from the grid's origins

  Grid grid_;
  bool has_carries_;
  int bricks_ = 0;
  std::vector<int> columns_;                                    // of all batches
  std::vector<std::tuple<int, std::size_t, Members>> counted_;  // brick, and place in columns_
};

}  // namespace nfold::decomposition
