// The exact check of a schedule. It relies on nothing that a search has worked out.
#pragma once

#include <optional>

#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

// python/nfold/scheduling/problem/feasibility.py has a sentence for each kind.
struct Fault {
  const char* kind;
  Int job;
  const Part *part = nullptr, *other = nullptr;
  Time found = {}, due = {};
};

// The first fault of parts that may be wrong in any way.
std::optional<Fault> find_fault(const Jobs& jobs, const Plan& plan);

// A part of a valid plan that has found / due pieces, which is not a whole number.
std::optional<Fault> find_cut_piece(const Jobs& jobs, const Plan& plan,
                                    std::span<const Time> pieces);

}  // namespace nfold::scheduling
