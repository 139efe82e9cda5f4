// A model in numbers that the solver takes: whole, and within 64 bits but for the costs.
//
// Most rows only need a factor. One with too many digits is rounded outwards, which keeps every
// solution and may let in a few more; or it is split into several rows that carry digits, which is
// exact but slow to search.
#pragma once

#include "decomposition/linear_model.hpp"
#include "support/control.hpp"

namespace nfold::decomposition {

// It is minimised. Variables past the model's are carries.
struct WholeModel {
  struct Entry {
    int row, column;
    Int value;
  };

  struct Row {
    int sense;  // −1 for ≤, 0 for = and 1 for ≥
    Int side;
    int origin;  // the model's row; −1 for one that stands for a bound
    int block;   // or kGlobal
  };

  struct Column {
    Int lower, upper;
    Integer cost, square;
    int block;  // numbered in the order of their first variables
  };

  // For a model of whole variables, of which the coarse ones stand for continuous ones near them.
  // `reach` is what a row's terms may add up to before it is rounded, or 0 to round none. Throws a
  // Message.
  WholeModel(const LinearModel& model, const std::vector<int>& block_of_row, const Mask& is_coarse,
             double reach, Control& control);

  std::vector<Entry> entries;  // by row and then by column
  std::vector<Row> rows;
  std::vector<Column> columns;
  int blocks = 0;
  Integer constant, scale;  // the model's objective is (cost·x + square·x² + constant) / scale
  Rationals factors;        // by which the model's rows are multiplied
  bool is_exact;            // else it has more solutions than the model
};

// Makes `scale` a common denominator with this cost too, or throws a Message if that is too long.
void take_in_cost(Integer& scale, const Exact& cost);

}  // namespace nfold::decomposition
