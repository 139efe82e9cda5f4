#include "solver/cores.hpp"

#include "presolve/common_factors.hpp"
#include "relaxation/core.hpp"
#include "relaxation/working_set.hpp"
#include "solver/by_prices.hpp"

namespace nfold {
namespace {

// The first core is this many working sets, each later one this many times the last, and the whole
// problem at least this many times any.
constexpr std::size_t kFactor = 4;

// A core's news is passed on after so much work for each variable of the whole problem. One that
// has had none for so many of those turns may lack the bricks that matter.
constexpr double kWorkPerVariable = 40;
constexpr int kIdleTurns = 12;

// What ends the whole run, in the core's costs.
Targets targets_for(const Core& core, const Incumbent& whole) {
  const Targets& given = whole.targets();
  const Integer& bound = *whole.bound();
  const Integer near =
      bound + floor_div(magnitude(bound) * given.gap_top, given.gap_top + given.gap_bottom);
  Targets targets{.enough = std::max(near, given.enough.value_or(near)) - core.outside_cost};
  if (whole.objective() || given.cutoff) targets.cutoff = *whole.ceiling() - core.outside_cost;
  return targets;
}

WarmStart start_for(const Core& core, const Relaxation& guide) {
  WarmStart start{guide.lagrangian.prices, {}, core.x};
  for (Share share : guide.mixture) {
    const auto place = ranges::lower_bound(core.names, share.brick);
    if (place == core.names.end() || *place != share.brick) continue;
    share.brick = static_cast<int>(place - core.names.begin());
    start.columns.push_back(std::move(share));
  }
  return start;
}

class CoreSearch {
 public:
  CoreSearch(Run& run, const Core& core)
      : run_(run),
        core_(core),
        own_(targets_for(core, run.incumbent)),
        context_(run.context),
        inner_{core.problem, run.factory, own_, context_, run.statistics} {
    context_.switch_off(Technique::core);
    own_.set_most_cost(run.whole.frame->most_cost);
    if (context_.uses(Technique::row_rounding))
      own_.set_cost_unit(common_factor_of_costs(core.problem));
    own_.prove(*run.incumbent.bound() - core.outside_cost, run.incumbent.bound_source());
  }

  // Until the core is settled, or can show nothing more.
  void run() {
    PricedSolver solver(inner_, start_for(core_, *run_.guide));
    double work = kWorkPerVariable * static_cast<double>(run_.whole.start.back());
    for (int idle = 0; idle < kIdleTurns && !run_.incumbent.is_done();) {
      const Standing before(run_.incumbent);
      try {
        solver.run(work);
      } catch (const Stopped&) {
        pass_on();
        throw;
      }
      pass_on();
      if (!solver.has_root()) work *= 2;
      if (own_.is_done() || inner_.ray || is_past_limit()) return;
      idle = before.progress_to(Standing(run_.incumbent)) > 0 ? 0 : idle + 1;
    }
  }

 private:
  bool is_past_limit() const { return core_.limit && *run_.incumbent.bound() > *core_.limit; }

  void pass_on() {
    Incumbent& whole = run_.incumbent;
    if (own_.objective() &&
        (!whole.objective() || *own_.objective() + core_.outside_cost < *whole.objective())) {
      whole.offer(run_.whole, core_.restore(*own_.solution(), context_.control.threads()),
                  own_.solution_source());
    }
    // The checker knows only the prices of the whole problem, so this is a proof of its own kind.
    const char* const name = name_of(Technique::core);
    std::optional<Integer> bound;
    if (!own_.is_infeasible()) bound = *own_.bound() + core_.outside_cost;
    if (core_.limit) bound = std::min(bound.value_or(*core_.limit + 1), *core_.limit + 1);
    bound ? whole.prove(*bound, name) : whole.prove_exhausted(name);
  }

  Run& run_;
  const Core& core_;
  Incumbent own_;
  Context context_;
  Run inner_;
};

}  // namespace

void search_cores(Run& run) {
  const Problem& whole = run.whole;
  const auto is_small = [&](std::size_t size) { return kFactor * size <= 1u * whole.size(); };
  std::size_t size = kFactor * (1 + static_cast<std::size_t>(working_size(whole)));
  while (is_small(size) && !run.incumbent.is_done()) {
    const Core core(whole, run.guide->lagrangian, size, *run.incumbent.bound(),
                    run.context.control);
    if (!is_small(core.names.size())) return;
    ++run.statistics.of(Technique::core).calls;
    CoreSearch(run, core).run();
    size = kFactor * core.names.size();
  }
}

}  // namespace nfold
