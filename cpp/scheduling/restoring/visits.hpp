// Exact amounts for split jobs, given which machines they visit.
//
// Root each tree of a forest of visits at a machine. Every job then has a home, the machine above
// it, and every other machine has a filler, the job above it. At a makespan T a job fills what is
// free on the machines below it, and takes the rest home. No other choice leaves less for the home,
// so T is enough exactly when no machine then overflows.
#pragma once

#include <vector>

#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

using Visit = Part;  // of which only the job, the machine and the amount count

// One more than the highest job and the highest machine.
std::pair<Int, Int> extent(const std::vector<Visit>& visits);

struct Branch {
  Int job, home;
  std::vector<Int> below;
};

// Each job of a forest, after all the jobs that are below it.
std::vector<Branch> bottom_up(const std::vector<Visit>& visits);

// Pushes work around each cycle until one of its pieces is empty. All sums stay the same.
std::vector<Visit> without_cycles(const Jobs& jobs, const std::vector<Visit>& visits);

// The shortest plan for a forest of visits, in which job j also has own[j] further machines to
// itself. Empty parts are left out. In the preemptive model a job may visit at most two machines,
// and a machine may have at most two jobs that visit two.
Plan balanced(const Jobs& jobs, std::vector<Visit> visits, const std::vector<Int>& own);

}  // namespace nfold::scheduling
