// Turns a brick into bricks of one variable each, with its local rows made global.
#pragma once

#include "program/model.hpp"

namespace nfold {

// The local rows become rows first_row, first_row + 1, … of `model`, summed over the copies.
// `A1`, which may be missing, goes to the first rows. The model borrows `costs`.
inline void add_unfolded(Model& model, const Matrix* A1, const Region& region, Costs costs,
                         Int count, int first_row) {
  Matrix none(0);
  none.end_column();
  const Shape* const shape = model.keep(Shape{model.keep(none), {}});
  for (int row = 0; row < region.rows(); ++row) {
    model.b1[first_row + row] = Integer(region.b2[row]) * count;
    model.sense1[first_row + row] = region.sense(row);
  }
  for (int k = 0; k < region.width(); ++k) {
    Matrix column(model.rows());
    if (A1) {
      for (const auto& [row, value] : A1->column(k)) column.add(row, value);
    }
    for (const auto& [row, value] : region.A2().column(k)) column.add(first_row + row, value);
    column.end_column();
    const Costs own{costs.linear + k, costs.quadratic ? costs.quadratic + k : nullptr};
    const int range = model.keep(shape, {}, {&region.lower[k], 1}, {&region.upper[k], 1},
                                 own.quadratic != nullptr);
    model.bricks.push_back({model.keep(column), own, count, range});
  }
}

}  // namespace nfold
