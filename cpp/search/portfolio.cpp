#include "search/portfolio.hpp"

#include <algorithm>

#include "augment/choices.hpp"
#include "augment/priced_search.hpp"
#include "program/transpose.hpp"
#include "search/dive.hpp"
#include "search/tree.hpp"

namespace nfold {
namespace {

// The leader's work in the first round, its growth, and the share of it that the others get. A
// larger share loses more when the leader wins, and less when it does not.
constexpr double kFirstWork = 3e7, kGrowth = 3, kFollowersShare = 0.15;

constexpr double kWorkPerState = 600;  // of tables that are filled to their limit

// With fewer rows a node is so cheap that the tree's plunges do the diving.
constexpr int kRowsForDiving = 12;

constexpr int kMostTransposedRows = 600;

class Portfolio {
 public:
  Portfolio(Run& run, const Relaxation& root, const Rounding& rounding)
      : run_(run),
        root_(root),
        incumbent_(run.incumbent),
        tables_(run.whole, root.pricing, rounding, *root.pricing.bound(), run.context) {}

  void run() {
    using Turn = std::optional<Integer> (Portfolio::*)(double work);
    constexpr Turn kTurns[] = {&Portfolio::fill_tables, &Portfolio::transpose, &Portfolio::branch};
    int leader = run_.whole.rows() <= kMostTableRows ? 0 : 2;
    for (double work = kFirstWork;; work *= kGrowth) {
      std::optional<Integer> best;
      for (int turn = 0, last_leader = leader; turn < 3; ++turn) {
        const auto bound =
            (this->*kTurns[turn])(turn == last_leader ? work : kFollowersShare * work);
        if (incumbent_.is_done()) return;
        if (bound && (!best || *bound >= *best)) std::tie(best, leader) = std::pair(bound, turn);
      }
      run_.context.control.poll();
    }
  }

 private:
  // Each turn returns the bound that its search has reached, or nothing if it is getting nowhere.
  std::optional<Integer> fill_tables(double work) {
    if (run_.whole.rows() > kMostTableRows) return {};
    const double bytes = run_.context.control.memory_bytes() / 2;
    const std::size_t most = states_that_fit(bytes, run_.whole.rows());
    const auto states = static_cast<std::size_t>(std::min<double>(work / kWorkPerState, most));
    if (states < std::min(2 * most_states_, most)) return tables_bound_;
    if (most_states_ == most) return {};
    const Integer before = tables_.bound();
    const auto found = [&](Solution solution) {
      incumbent_.offer(run_.whole, std::move(solution), "dynamic program");
    };
    const auto proved = [&](const Integer& bound) {
      incumbent_.prove(bound, "dynamic program");
      return !incumbent_.is_done();
    };
    tables_.run(most_states_ = states, {[&] { return incumbent_.ceiling(); }, found, proved});
    return tables_bound_ = tables_.bound() > before ? std::optional(tables_.bound()) : std::nullopt;
  }

  std::optional<Integer> transpose(double work) {
    if (!run_.may_transpose) return {};
    if (!transposed_) {
      std::vector<Transposed::Source> sources;
      for (const Brick& brick : run_.whole.bricks) {
        if (sources.size() > kMostTransposedRows) break;
        sources.push_back({brick.A1, &brick.domain->region(), brick.costs, brick.count});
      }
      auto made =
          Transposed::of(sources, run_.whole.rhs, run_.whole.frame->sense, kMostTransposedRows);
      if (!(run_.may_transpose = made.has_value())) return {};
      transposed_.emplace(std::move(*made));
    }
    Options options{
        .targets = incumbent_.targets(), .prices = transposed_prices_, .may_transpose = false};
    options.targets.cutoff = incumbent_.ceiling();
    Context context = run_.context;
    context.seed += ++rounds_;
    // It starts anew each time, and its relaxation is the dearer one.
    context.control = context.control.limited(Control::kNoLimit, std::max(work, 2 * kFirstWork));
    Outcome outcome;
    try {
      outcome = solve(transposed_->model(), options, context);
    } catch (const std::overflow_error&) {
      run_.may_transpose = false;
    }
    run_.statistics.nodes += outcome.statistics.nodes;
    if (outcome.certificate) transposed_prices_ = outcome.certificate->prices.approximate();
    if (outcome.solution)
      incumbent_.offer(run_.whole, transposed_->restore(*outcome.solution), "transposed");
    if (outcome.bound) incumbent_.prove(*outcome.bound, "transposed");
    if (outcome.status == Status::infeasible) incumbent_.prove_infeasible("transposed");
    return outcome.bound;
  }

  std::optional<Integer> branch(double work) {
    Control& control = run_.context.control;
    const double end = control.work() + work;
    if (!tree_)
      tree_.emplace(run_.whole, root_, run_.factory, incumbent_, run_.context,
                    run_.statistics.nodes);
    while (!incumbent_.is_done() && control.work() < end) {
      const double before = control.work();
      if (run_.whole.rows() >= kRowsForDiving && dive_work_ <= kFollowersShare * tree_work_) {
        const auto generator =
            generator_at(run_.whole, {root_.pricing.prices, root_.mixture}, {}, run_.context);
        if (generator->run({}) == Verdict::solved)
          dive(run_.whole, *generator, dives_++, incumbent_, run_.context);
        dive_work_ += control.work() - before + 1;
      } else {
        tree_->run(work / 8);
        tree_work_ += control.work() - before;
      }
    }
    return tree_->bound();
  }

  Run& run_;
  const Relaxation& root_;
  Incumbent& incumbent_;
  PricedSearch tables_;
  std::size_t most_states_ = 0;
  std::optional<Integer> tables_bound_;
  std::optional<Transposed> transposed_;
  std::vector<double> transposed_prices_;
  std::optional<Tree> tree_;
  double tree_work_ = 0, dive_work_ = 0;
  int rounds_ = 0, dives_ = 0;
};

}  // namespace

void close_gap(Run& run, const Relaxation& root, const Rounding& rounding) {
  Portfolio(run, root, rounding).run();
}

}  // namespace nfold
