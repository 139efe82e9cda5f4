// Two plain rules for jobs that stay whole, which no plan should be worse than.
#pragma once

#include <vector>

#include "support/control.hpp"

namespace nfold::scheduling {

// Job j takes work[j], and a machine pays setup[c] once if it has any job with group[j] == c.
struct WholeJobs {
  std::vector<double> work, setup;
  std::vector<int> group;
  int machines;
};

// Graham's rule: the longest job that is left goes to the machine with the least load. Jobs are
// ranked with their setups and without, and the better result is returned as a machine for each
// job. It is empty if both are above `ceiling`.
std::vector<int> longest_first(const WholeJobs& jobs, double ceiling, Control& control);

// Gives idle machines work, and then evens out pairs of machines for about `effort` units of
// work. Neither the makespan nor the sum of all setups grows. If `control` stops it, `machine` is
// as far as it got.
void level(const WholeJobs& jobs, std::vector<int>& machine, double effort, Control& control);

}  // namespace nfold::scheduling
