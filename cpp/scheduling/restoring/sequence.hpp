// Preemptive schedules as a sequence of pieces, each of which starts as early as it can.
#pragma once

#include <vector>

#include "scheduling/restoring/visits.hpp"

namespace nfold::scheduling {

// An order in which to start the pieces. No two have one job and one machine.
//
// A job that is cut has an early piece, at the beginning of a machine, and a late one, at the end
// of another. Walking along trails of such jobs gives each machine as many early pieces as late
// ones, give or take one. On a machine with at most two, no piece then has to wait.
std::vector<Visit> order_pieces(const Jobs& jobs, const std::vector<Visit>& pieces,
                                const Time& scale);

// Each piece waits for the pieces before it of its job and on its machine, and for nothing else.
// Pieces that follow one another in both are joined, and empty ones are dropped.
Plan earliest(const Jobs& jobs, const std::vector<Visit>& sequence, const Time& scale);

}  // namespace nfold::scheduling
