// Lower bounds on the makespan that take a few passes over the jobs. All are exact.
#pragma once

#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

// With the average load, this is within a constant factor of the optimum.
Ratio longest_job_bound(const Jobs& jobs);

// Each of these takes a bound above 0 that is at least those two, and returns one that is no lower.
Ratio by_forced_setups(const Jobs& jobs, const Ratio& low);
Ratio by_whole_loads(const Jobs& jobs, const Ratio& low);
Ratio by_longest_jobs(const Jobs& jobs, const Ratio& low);
Ratio by_bin_packing(const Jobs& jobs, const Ratio& low);

}  // namespace nfold::scheduling
