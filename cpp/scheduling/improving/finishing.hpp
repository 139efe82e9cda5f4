// What makes a proven schedule one that people would use.
#pragma once

#include <functional>
#include <optional>

#include "scheduling/plans/plan.hpp"
#include "support/control.hpp"

namespace nfold::scheduling {

// Whole jobs, the longest first. In the class model the rule is given up once it is sure to pass
// `ceiling`.
std::optional<Plan> plain_plan(const Jobs& jobs, const Ratio& ceiling, Control& control);

// The next two return nothing if they change nothing.

// Idle machines get work, and loads are evened out, where that costs no setup.
std::optional<Plan> levelled(const Jobs& jobs, const Plan& plan, Control& control);

// Drops parts that run for less time than their setup takes, while the makespan stays within
// `ceiling`. If there is a `refit`, it gives the remaining parts their amounts and times.
std::optional<Plan> without_slivers(const Jobs& jobs, const Plan& plan, const Ratio& ceiling,
                                    const std::function<Plan(const Plan&)>& refit);

}  // namespace nfold::scheduling
