// The loops of the lemmas that restore jobs which may be cut. python/nfold/scheduling/models/ has
// the lemmas. A job's setup and work are in ticks.
#pragma once

#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

struct Ticks {
  std::span<const Time> setup, work;
};

// Pieces, in the order of their jobs, with the amounts that their modules offer. A job's last piece
// takes what is left of its work.
void share_out(std::vector<Part>& pieces, const Ticks& jobs);

// Adds up the pieces of one job on one machine, and drops the empty ones of jobs that have work.
std::vector<Part> joined(std::vector<Part> pieces, const Ticks& jobs);

// Lays the small jobs with their setups along a line, which is cut to fill the machines to a level.
void pour_in(std::vector<Part>& pieces, Int machines, const std::vector<Int>& small,
             const Ticks& jobs);

// Puts the small jobs into the gaps below `top`, machine by machine. A job is cut where a gap ends,
// and what is left of it when a machine's gaps run out begins at `top`.
void fill_gaps(std::vector<Part>& blocks, Int machines, const Time& top,
               const std::vector<Int>& small, const Ticks& jobs);

}  // namespace nfold::scheduling
