// Fits the details of a grid to an instance. Floating point only steers here: any choice is valid.
#pragma once

#include <vector>

#include "support/integer.hpp"

namespace nfold::mcip {

// Times are parts of the target. Outside the class model each job is a class of its own.
struct Shares {
  std::vector<double> p, s;
  std::vector<int> classes;
  bool has_classes, is_splittable;
};

struct GridWishes {
  int rows, step;      // a machine has rows · step units
  int job_grain;       // the finest
  double small_setup;  // as a part of the target
  bool is_for_a_bound, job_rows;
};

// python/nfold/scheduling/models/grid.py describes the fields. All count in units.
struct GridDetails {
  int grain, setup_grain, tiny_job = 0, job_grain = 1;
  std::vector<int> fluid = {}, whole = {};
};

GridDetails fit_grid(const Shares& jobs, const GridWishes& wishes);

}  // namespace nfold::mcip
