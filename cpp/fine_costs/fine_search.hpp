// Solving a program whose costs do not fit 64 bits: the solver searches with rounded ones.
#pragma once

#include "fine_costs/rounded_costs.hpp"
#include "solver/solve.hpp"

namespace nfold {

using FineReport = std::function<void(const std::optional<Integer>& best,
                                      const std::optional<Integer>& bound, const char* source)>;

// The outcome is about the true costs. Of the options it uses the method, the gap and the start. A
// relative gap of 10^-12 counts as the goal, and without `prove` no work is spent on closing it.
Outcome solve_finely(const Model& model, const FineCosts& costs, const Options& options,
                     const Context& context, const FineReport& report, bool prove);

}  // namespace nfold
