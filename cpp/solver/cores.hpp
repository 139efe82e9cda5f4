// Among very many bricks, few are near enough to a tie to matter. All searches then work on those
// alone, and so do not pay for the others at every step.
#pragma once

#include "run/run.hpp"

namespace nfold {

// Solves ever larger cores of the run's guide, until the incumbent is done or a core would no
// longer be small.
void search_cores(Run& run);

}  // namespace nfold
