// Each class or job as one job that may be cut, in whole units.
#pragma once

#include <vector>

#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

struct JobInUnits {
  int setup;
  Int work;         // 0 if the job is shorter than a unit, and is left out
  int most_pieces;  // 0 for any number
};

// For a makespan of `units` units. Setups and whole lengths are rounded down or to the nearest, and
// a job keeps at least one unit of work.
//
// Rounding down is a relaxation. Cut what a job loses off the ends of its pieces: they stay as long
// as the rounded setup, and hold the rounded work.
std::vector<JobInUnits> rounded_jobs(const Jobs& jobs, const Ratio& unit, int units, bool nearest);

}  // namespace nfold::scheduling
