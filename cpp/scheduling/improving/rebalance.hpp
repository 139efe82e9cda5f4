// Shifts work between the parts of split jobs, and drops the parts that are not needed.
#pragma once

#include "scheduling/local_search/pieces.hpp"
#include "scheduling/restoring/visits.hpp"
#include "support/control.hpp"

namespace nfold::scheduling {

// Visits that form a forest. Job j also has own[j] further machines to itself.
struct Visits {
  std::vector<Visit> shared;
  std::vector<Int> own;
};

// Some of the plan's visits, with amounts that load no machine more.
Visits forest_of(const Jobs& jobs, const Plan& plan);

// A plan in which split jobs have better amounts. It is no longer than a valid one that is given.
Plan rebalanced(const Jobs& jobs, Plan plan);

// A preemptive plan that is no longer, after so many moves of annealing on the order of its parts.
Plan resequenced(const Jobs& jobs, const Plan& plan, Int moves, std::uint64_t seed,
                 Control& control);

// Preemptive pieces in the order in which they start, each as early as it can.
Plan made_exact(const Jobs& jobs, const std::vector<Piece>& pieces);

}  // namespace nfold::scheduling
