// Settles a program of a few small bricks by listing the sums of each half and matching them. The
// priced tables round huge costs and spell out slack, and branching learns little when entries are
// so large that no two sums coincide. This search minds neither.
#pragma once

#include "solver/methods.hpp"

namespace nfold {

// Proves nothing if the lists need more than about this much work, or do not fit in memory. Returns
// the work that another try needs, which is infinite if it would be of no use.
double match_halves(Run& run, double work);

}  // namespace nfold
