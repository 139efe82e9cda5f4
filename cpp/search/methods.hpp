// The methods. Each works on a presolved problem, and leaves what it finds in the Run.
#pragma once

#include "relaxation/relax.hpp"
#include "relaxation/root.hpp"
#include "relaxation/rounding.hpp"
#include "search/solve.hpp"

namespace nfold {

struct Run {
  const Problem& whole;
  DomainFactory& factory;
  Incumbent& incumbent;
  Context& context;
  Statistics& statistics;
  bool may_reformulate = true;
  std::optional<Certificate> certificate = {};  // the best prices
  std::optional<Ray> ray = {};  // once there is one, the program is unbounded if it is feasible
  std::vector<WeightedPoint> mixture = {};
  std::optional<double> mixture_cost = {};
};

// Calls `search` with a run of its own on this problem, and stops it after so much work.
template <class Search>
void run_limited(Run& run, const Problem& problem, Incumbent& incumbent, double work,
                 Search search) {
  Context context = run.context;
  context.control = context.control.limited(Control::kNoLimit, work);
  Run part{problem, run.factory, incumbent, context, run.statistics, run.may_reformulate};
  try {
    search(part);
  } catch (const Stopped& stop) {
    if (stop.reason != Stop::work_limit) throw;
  }
}

// Prices first: the relaxation, then the dynamic program on cheap moves, dives and branching.
// Returns early if it finds a ray.
void solve_by_prices(Run& run, const WarmStart& start);

// The relaxation alone, or with one dive.
void relax_and_dive(Run& run, const WarmStart& start, bool dives);

// Augmentation from a first solution. Returns early if it finds a ray.
void solve_by_augmenting(Run& run);

}  // namespace nfold
