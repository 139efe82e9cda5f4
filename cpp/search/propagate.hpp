// Narrows the bricks' bounds to what the global rows leave them.
#pragma once

#include "bricks/factory.hpp"
#include "relaxation/problem.hpp"

namespace nfold {

enum class Narrowing { none, some, infeasible };

// The new domains go to `owned`.
Narrowing narrow_by_global_rows(Problem& problem, DomainFactory& factory,
                                std::vector<DomainPtr>& owned, Control& control);

}  // namespace nfold
