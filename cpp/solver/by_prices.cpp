#include "solver/by_prices.hpp"

#include <cmath>

#include "branching/deepening.hpp"
#include "flat/first_prices.hpp"
#include "heuristics/dive.hpp"
#include "heuristics/finders.hpp"
#include "presolve/lattice_test.hpp"
#include "solver/alternative.hpp"
#include "solver/cores.hpp"
#include "solver/methods.hpp"
#include "solver/provers.hpp"

namespace nfold {
namespace {

using Role = Portfolio::Role;

// A round is this share of all the work so far, within limits. Shorter ones pass news on sooner,
// and longer ones keep the threads busier.
constexpr double kRoundShare = 0.3, kShortestRound = 1e6, kLongestRound = 2e8;
constexpr double kWorkPerVariable = 10;      // in the shortest round
constexpr double kShortestBesideRoot = 2e7;  // shorter ones are finished at once, for their news

// Most relaxations are solved within so many passes over the bricks, and are best left alone.
constexpr int kPassesAlone = 12;
constexpr double kLongestWait = 5e8, kWaitForFewRows = 2e7, kWaitPerVariable = 300;
constexpr double kWeightOfRoot = 0.3;  // while it gains nothing
constexpr double kFadingOfRoot = 1e8;  // work, once another search has a better bound

struct Finished {};  // thrown through the relaxation

// Whether a few bricks with many copies make up the program, as in bin packing.
bool is_mostly_counted(const Problem& problem) {
  double copies = 0;
  for (const Brick& brick : problem.bricks) copies += static_cast<double>(brick.count);
  return problem.size() <= problem.rows() && copies > 4 * problem.size();
}

// Every pass over the whole problem proves a bound, and the best is kept with its prices.
Goal goal_at_root(Run& run) {
  const auto keep = [&run](const Lagrangian& lagrangian) {
    if (!lagrangian.is_bound()) return;
    const auto& best = run.certificate;
    if (best &&
        best->total * lagrangian.prices.denominator >= lagrangian.total * best->prices.denominator)
      return;
    run.certificate = {lagrangian.prices, lagrangian.total};
    run.incumbent.prove(*lagrangian.bound(), "relaxation");
  };
  return {.cutoff = run.incumbent.targets().cutoff, .on_lagrangian = keep};
}

Ray whole_ray(const std::vector<Share>& direction) {
  Ray ray;
  std::vector<std::vector<Rational>> sums;
  Integer scale = 1, common = 0;
  for (const Shares shares : by_brick(direction)) {
    ray.emplace_back(shares[0].brick, Point());
    for (const Rational& value : sums.emplace_back(sum_of(shares))) {
      scale = lcm(scale, value.bottom());
    }
  }
  for (const auto& sum : sums) {
    for (const Rational& value : sum) common = gcd(common, (value * scale).top());
  }
  for (std::size_t i = 0; i < sums.size(); ++i) {
    for (const Rational& value : sums[i]) {
      ray[i].second.push_back(checked_variable(floor_div((value * scale).top(), common)));
    }
  }
  return ray;
}

// Returns whether the relaxation has a solution to go on from.
bool take_verdict(Run& run, Verdict verdict, const Lagrangian& lagrangian,
                  std::vector<Share> shares) {
  ++run.statistics.relaxations;
  if (verdict == Verdict::infeasible) {
    run.certificate = {lagrangian.prices, lagrangian.total};
    run.incumbent.prove_infeasible("relaxation");
  } else if (verdict == Verdict::unbounded) {
    ranges::stable_sort(shares, {}, &Share::brick);
    run.ray = whole_ray(shares);
  }
  return verdict == Verdict::solved;
}

void record_mixture(Run& run, const Lagrangian& lagrangian, const std::vector<Share>& mixture,
                    double cost) {
  run.mixture_cost = cost;
  std::vector<bool> is_mixed(run.whole.size());
  for (const Share& share : mixture) {
    is_mixed[share.brick] = true;
    if (!share.is_ray) run.mixture.push_back({share.brick, share.point, approximate(share.weight)});
  }
  for (int i = 0; i < run.whole.size(); ++i) {
    if (is_mixed[i]) continue;
    const PointView x = run.whole.slice(lagrangian.x, i);
    run.mixture.push_back(
        {i, Point(x.begin(), x.end()), static_cast<double>(run.whole.bricks[i].count)});
  }
}

}  // namespace

void relax_and_dive(Run& run, const WarmStart& start, bool dives) {
  Goal goal = goal_at_root(run);
  if (!dives) goal.enough = run.incumbent.targets().enough;
  auto generation = generation_at(run.whole, start, goal, run.context);
  const Verdict verdict =
      generation->lagrangian().exceeds(goal.cutoff) ? Verdict::cut_off : generation->run(goal);
  if (verdict == Verdict::stalled || verdict == Verdict::unbounded) {
    const Relaxation exact = relax(run.whole, start, goal, run.context);
    if (take_verdict(run, exact.verdict, exact.lagrangian, exact.mixture)) {
      record_mixture(run, exact.lagrangian, exact.mixture, exact.objective);
    }
  } else if (take_verdict(run, verdict, generation->lagrangian(), {})) {
    record_mixture(run, generation->lagrangian(), generation->mixture(), generation->objective());
    if (dives) dive(run, std::move(generation), run.context.seed != 0);
  }
}

PricedSolver::PricedSolver(Run& run, WarmStart start)
    : run_(run), start_(std::move(start)), portfolio_(run) {}

// Each search starts with a share by how likely it is to be the one that matters.
void PricedSolver::add_early_searches() {
  if (std::exchange(has_early_searches_, true)) return;
  using enum FlatSearch::Relaxing;
  const bool is_counted = is_mostly_counted(run_.whole);
  const double single = is_counted ? 0.2 : 1;  // for those that move one copy at a time
  portfolio_.add(Technique::greedy, Role::finder, is_counted ? 2 : 0.3, greedy);
  portfolio_.add(Technique::local_search, Role::finder, 2 * single, local_search);
  portfolio_.add(Technique::lagrangian_tree, Role::prover, 4,
                 [](Run& run) { return deepening(run, knapsacks); });
  portfolio_.add(Technique::branch_and_cut, Role::prover, 1.5 * single,
                 [](Run& run) { return deepening(run, linear); });
  portfolio_.add(Technique::neighbourhood, Role::finder, single,
                 [](Run& run) { return neighbourhood_search(run, solve_by_prices); });
  portfolio_.add(Technique::transposed, Role::prover, 0.5 * single,
                 [](Run& run) { return reformulated(run, Technique::transposed); });
}

void PricedSolver::add_late_searches() {
  const Problem& whole = run_.whole;
  const Frame& frame = *whole.frame;
  if (whole.rows() <= kMostTableRows)
    portfolio_.add(Technique::tables, Role::prover, 2, table_search);
  portfolio_.add(Technique::sums, Role::prover, 1,
                 [](Run& run) { return sum_search(run, solve_by_prices); });
  add_early_searches();
  portfolio_.add(Technique::columns, Role::finder, 1, column_search);
  portfolio_.add(Technique::dive, Role::finder, is_mostly_counted(whole) ? 8 : 0.5, diving);
  if (frame.has_wide && frame.most_cost > 0)
    portfolio_.add(Technique::feasibility, Role::finder, 2,
                   [](Run& run) { return feasibility_search(run, solve_by_prices); });
  if (!frame.has_wide) portfolio_.add(Technique::halves, Role::prover, 6, halves_search);
  // Otherwise the flat program has the same relaxation, and cheaper nodes.
  if (frame.has_wide ||
      ranges::any_of(whole.bricks, [](const Brick& brick) { return brick.costs.quadratic; }))
    portfolio_.add(Technique::unfolded, Role::prover, 1,
                   [](Run& run) { return reformulated(run, Technique::unfolded); });
  portfolio_.add(Technique::branch_and_price, Role::prover, 1, tree_search);
}

double PricedSolver::round_work() const {
  const double shortest =
      std::max(kShortestRound, kWorkPerVariable * static_cast<double>(run_.whole.start.back()));
  return std::max(shortest, std::min(kRoundShare * (root_work_ + others_work_), kLongestRound));
}

// Returns the work that it took.
double PricedSolver::finish_round() {
  const Control& control = run_.context.control;
  const double began = control.work();
  portfolio_.finish_round();
  others_work_ += control.work() - began;
  return control.work() - began;
}

// Most relaxations end soon, and the other searches need prices.
bool PricedSolver::is_root_slow() const {
  const bool has_few_rows = run_.whole.rows() <= kMostTableRows;
  const double wait =
      has_few_rows ? kWaitPerVariable * static_cast<double>(run_.whole.start.back()) : 0;
  const double patience = passes_ < kPassesAlone ? kLongestWait
                          : has_few_rows         ? kWaitForFewRows
                                                 : kShortestRound;
  return root_work_ >= patience + wait && run_.certificate;
}

void PricedSolver::begin_round_beside_root() {
  if (!run_.guide || run_.guide->lagrangian.prices.values != run_.certificate->prices.values) {
    auto guide = std::make_shared<Relaxation>(Relaxation{
        .lagrangian = Lagrangian(run_.whole, run_.context.control.threads()), .mixture = {}});
    guide->lagrangian.update(run_.whole, run_.certificate->prices, run_.context);
    run_.guide = std::move(guide);
  }
  // What a search saves up for a later turn is not the others' to spend, so all of it is charged.
  others_credit_ -= dealt_ = round_work();
  portfolio_.begin_round(dealt_, root_work_ + others_work_, dealt_ >= kShortestBesideRoot);
}

// Called after each pass, and during the master. The relaxation is weighed like any search, by what
// it has gained. A long round runs beside it, until it has done as much work as the weights say.
void PricedSolver::go_on_beside_root() {
  Control& control = run_.context.control;
  if (run_.incumbent.is_done()) throw Finished{};
  const double spent = control.work() - std::exchange(last_look_, control.work());
  root_work_ += spent;
  root_gain_ *= root_work_ / (root_work_ + 2 * spent + 1);
  if (last_standing_) root_gain_ += last_standing_->progress_to(Standing(run_.incumbent));
  last_standing_.emplace(run_.incumbent);
  if (!is_root_slow()) return;
  add_early_searches();
  if (!portfolio_.is_in_round()) others_weight_ = portfolio_.weight();
  const bool is_outdone = run_.incumbent.bound() >
                          ceil_div(run_.certificate->total, run_.certificate->prices.denominator);
  const double own = kWeightOfRoot / (is_outdone ? std::sqrt(1 + root_work_ / kFadingOfRoot) : 1);
  const double others = others_weight_ / (own + std::min(1.0, root_gain_));
  others_credit_ += spent * (last_standing_->needs_solution() ? std::max(others, 1.0) : others);
  const auto is_long = [&] { return round_work() >= kShortestBesideRoot; };
  if (!is_long() && others_credit_ < kRoundShare * (root_work_ + others_work_)) return;
  while (others_credit_ > 0 || (portfolio_.is_in_round() && dealt_ < kShortestBesideRoot)) {
    if (portfolio_.is_in_round()) {
      others_credit_ -= std::max(0.0, finish_round() - dealt_);
      if (run_.incumbent.is_done()) throw Finished{};
    } else if ((others_weight_ = portfolio_.weight()) > 0) {
      begin_round_beside_root();
    } else {
      break;
    }
  }
  last_look_ = control.work();
  last_standing_.emplace(run_.incumbent);
}

void PricedSolver::solve_root(double work) {
  const Problem& whole = run_.whole;
  Incumbent& incumbent = run_.incumbent;
  Context context = run_.context;
  context.control = context.control.limited(Control::kNoLimit, work);
  if (!is_within_lattice(whole, context.control)) return incumbent.prove_infeasible("lattice");
  Goal goal = goal_at_root(run_);
  if (!incumbent.solution()) goal.cutoff = incumbent.ceiling();
  goal.on_lagrangian = [&, keep = goal.on_lagrangian](const Lagrangian& lagrangian) {
    keep(lagrangian);
    // A relaxation that is cut off still has to give its verdict.
    ++passes_;
    if (!lagrangian.exceeds(goal.cutoff)) go_on_beside_root();
  };
  goal.meanwhile = [&] { go_on_beside_root(); };
  goal.is_feasible = [&] { return incumbent.objective().has_value(); };
  goal.is_for_tables = false;
  goal.keeps_columns = 10 * whole.rows();
  if (whole.rows() > kMostTableRows) goal.bound = [&] { return incumbent.bound(); };
  if (run_.certificate) start_ = {run_.certificate->prices};
  if (!start_.prices && whole.rows() > kMostTableRows) start_ = first_prices(whole, goal, context);
  auto root = std::make_shared<Relaxation>(relax(whole, start_, goal, context));
  if (root->verdict == Verdict::cut_off && incumbent.is_infeasible()) {
    // L has passed the most that a solution can cost, so it is positive with the costs ignored.
    Prices prices = root->lagrangian.prices;
    prices.ignores_costs = true;
    root->lagrangian.patience = Control::kNoLimit;
    root->lagrangian.update(whole, std::move(prices), context);
    if (root->lagrangian.exceeds(0)) root->verdict = Verdict::infeasible;
  }
  if (!take_verdict(run_, root->verdict, root->lagrangian, root->mixture) || incumbent.is_done())
    return;
  if (goal.is_met_by(root->objective) && run_.certificate)
    keep_mixture_at(run_.certificate->prices, whole, *root, context);
  if (auto solution = Rounding(whole, root->lagrangian, root->mixture, context).solution())
    incumbent.offer(whole, std::move(*solution), "rounding");
  run_.guide = std::move(root);
  has_root_ = true;
}

// False if it is not solved.
bool PricedSolver::try_root(double work) {
  Control& control = run_.context.control;
  const double began = last_look_ = control.work(), others_before = others_work_;
  const std::shared_ptr<void> guard(nullptr, [this](void*) { portfolio_.drop_round(); });
  std::optional<Stop> stop;
  try {
    solve_root(work);
  } catch (const Finished&) {
  } catch (const Stopped& stopped) {
    stop = stopped.reason;
  }
  Effort& effort = run_.statistics.of(Technique::relaxation);
  effort += {control.work() - began - (others_work_ - others_before), 1, 0, 0};
  effort.bounds = run_.certificate.has_value();
  root_work_ += control.work() - last_look_;
  if (portfolio_.is_in_round() && !run_.incumbent.is_done() && !run_.ray) finish_round();
  if (stop && stop != Stop::work_limit) throw Stopped{*stop};
  if (stop) control.poll();
  return has_root_;
}

void PricedSolver::run(double work) {
  Control& control = run_.context.control;
  const double end = control.work() + work;
  if (!has_root_) {
    if (!try_root(work) || run_.incumbent.is_done()) return;
    if (work == Control::kNoLimit && run_.context.uses(Technique::core)) search_cores(run_);
    portfolio_.forgive();
    add_late_searches();
  }
  while (!run_.incumbent.is_done() && control.work() < end) {
    if (portfolio_.weight() == 0) throw Stopped{Stop::memory_limit};
    portfolio_.begin_round(round_work(), root_work_ + others_work_);
    finish_round();
  }
}

void solve_by_prices(Run& run, const WarmStart& start) {
  PricedSolver solver(run, start);
  // With wide bricks the relaxation may take long to give any prices. The plain LP needs none.
  if (run.whole.frame->has_wide && run.context.uses(Technique::unfolded)) {
    const std::unique_ptr<Search> plain = reformulated(run, Technique::unfolded);
    for (double work = kWaitForFewRows; plain->least_work() < Search::kResting; work *= 4) {
      solver.run(work);
      if (solver.has_root()) break;
      if (!run.incumbent.is_done() && !run.ray) plain->run(work);
      if (run.incumbent.is_done() || run.ray) return;
    }
  }
  solver.run(Control::kNoLimit);
}

}  // namespace nfold
