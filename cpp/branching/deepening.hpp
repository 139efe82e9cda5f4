// Proves bounds by asking a flat search for a solution up to a target, and raising the target while
// there is none. A low target fixes most bricks and variables, so the early questions are cheap,
// and the steps are chosen so that each takes a few times as long as the last.
#pragma once

#include "flat/flat_search.hpp"
#include "run/search.hpp"

namespace nfold {

std::unique_ptr<Search> deepening(Run& run, FlatSearch::Relaxing relaxing);

}  // namespace nfold
