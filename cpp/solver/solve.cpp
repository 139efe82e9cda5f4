#include "solver/solve.hpp"

#include <algorithm>
#include <new>

#include "presolve/common_factors.hpp"
#include "solver/alternative.hpp"
#include "solver/branching_oracle.hpp"
#include "solver/costless.hpp"
#include "solver/methods.hpp"
#include "solver/nested_oracle.hpp"

namespace nfold {
namespace {

// If a small program's oracles take more work than this, its plain LP gets a turn first.
constexpr double kQuickOracles = 5e7, kUnfoldedWork = 1e9;

WarmStart warm_start(const Presolved& root, const Options& options) {
  WarmStart start;
  if (!options.prices.empty()) start.prices = Prices::near(*root.frame, options.prices);
  for (const auto& [given, point] : options.columns) {
    const int brick = root.merger.merged_from(given);
    if (brick >= 0 && root.problem->bricks[brick].oracle->region().contains(point)) {
      start.columns.push_back({brick, point, 0});
    }
  }
  return start;
}

void run_method(Run& run, Method method, const WarmStart& start) {
  if (run.incumbent.is_done()) return;
  if (method == Method::automatic) return solve_by_prices(run, start);
  if (method == Method::augment) return solve_by_augmenting(run);
  relax_and_dive(run, start, method == Method::dive);
}

// A merged brick's weights go to its given bricks in turn.
std::vector<WeightedPoint> separate(const Model& model, const Merger& merger,
                                    std::vector<WeightedPoint> merged) {
  ranges::stable_sort(merged, {}, &WeightedPoint::brick);
  std::vector<WeightedPoint> given;
  int current = -1, brick = -1;
  double room = 0;
  for (WeightedPoint& part : merged) {
    if (std::exchange(current, part.brick) != part.brick) {
      brick = merger.first_given(current);
      room = static_cast<double>(model.bricks[brick].count);
    }
    for (; part.copies > room + 1e-9 && merger.next_given(brick) >= 0;
         room = static_cast<double>(model.bricks[brick = merger.next_given(brick)].count)) {
      if (room > 1e-9) given.push_back({brick, part.point, room});
      part.copies -= room;
    }
    room -= part.copies;
    given.push_back({brick, std::move(part.point), part.copies});
  }
  return given;
}

void report(const Model& model, const Merger& merger, bool checks, Run& run, Outcome& outcome) {
  Incumbent& incumbent = run.incumbent;
  outcome.certificate = std::move(run.certificate);
  outcome.mixture = separate(model, merger, std::move(run.mixture));
  outcome.mixture_cost = run.mixture_cost;
  outcome.bound = incumbent.bound();
  if (incumbent.solution()) {
    outcome.solution = merger.separate(incumbent.take_solution());
    outcome.objective = incumbent.objective();
    if (checks && check(model, *outcome.solution) != outcome.objective)
      throw std::logic_error("a solution failed its check");
    outcome.status = outcome.objective == outcome.bound ? Status::optimal : Status::feasible;
  }
  if (incumbent.is_infeasible()) outcome.status = Status::infeasible;
  if (outcome.status == Status::optimal || outcome.status == Status::infeasible) {
    outcome.proof = incumbent.bound_source();
  }
  if (run.ray && outcome.solution) {
    for (auto& [brick, direction] : *run.ray)
      outcome.ray.emplace_back(merger.first_given(brick), direction);
    if (!check(model, outcome.ray)) throw std::logic_error("a ray failed its check");
    outcome.status = Status::unbounded;
    outcome.proof = "ray";
  }
  if (incumbent.is_done() || outcome.status == Status::unbounded) outcome.stopped_by = Stop::none;
}

// The prices were found for rounded rows, but are checked against the given ones.
void restate_certificate(const std::vector<Integer>& given, const std::vector<Integer>& rounded,
                         Outcome& outcome) {
  if (!outcome.certificate) return;
  auto& [prices, total] = *outcome.certificate;
  const Integer before = ceil_div(total, prices.denominator);
  for (std::size_t row = 0; row < given.size(); ++row)
    total += prices.values[row] * (given[row] - rounded[row]);
  const bool is_enough =
      prices.ignores_costs ? total.sign() > 0 : ceil_div(total, prices.denominator) == before;
  if (is_enough) return;
  if (outcome.proof == name_of(Technique::relaxation))
    outcome.proof = name_of(Technique::row_rounding);
  if (prices.ignores_costs) outcome.certificate.reset();
}

template <class Work>
Stop until_stopped(Work work) {
  try {
    work();
  } catch (const Stopped& stop) {
    return stop.reason;
  } catch (const std::bad_alloc&) {
    return Stop::memory_limit;
  }
  return Stop::none;
}

std::optional<Outcome> solve_unfolded(const Model& model, const Options& options, Context context) {
  std::vector<Reformulation::Source> sources;
  for (const Model::Brick& brick : model.bricks)
    sources.push_back({brick.A1, &model.region(brick), brick.costs, brick.count});
  const auto plain = Reformulation::unfolded(sources, model.b1, model.sense1, kMostUnfoldedRows);
  if (!plain) return {};
  for (const Technique technique : {Technique::sums, Technique::transposed, Technique::unfolded})
    context.switch_off(technique);
  context.control = context.control.limited(Control::kNoLimit, kUnfoldedWork);
  try {
    Outcome outcome = solve(plain->model(), {.targets = options.targets}, context);
    outcome.ray = plain->restore(outcome.ray);
    outcome.certificate.reset();
    if (outcome.solution) outcome.solution = plain->restore(*outcome.solution);
    if (!outcome.proof.empty() && outcome.ray.empty()) outcome.proof = name_of(Technique::unfolded);
    return outcome;
  } catch (const std::overflow_error&) {
    return {};
  }
}

// Builds the root. If that is slow and the plain LP settles the program first, the outcome says so
// and there is no root.
void prepare(const Model& model, const Options& options, Context& context,
             std::optional<Presolved>& root, Outcome& outcome) {
  const auto build = [&] { root.emplace(model, context.control, last_resort(context)); };
  context.control.poll();
  if (model.bricks.size() > kMostUnfoldedRows || !context.uses(Technique::unfolded) ||
      options.method != Method::automatic)
    return build();
  const Control unlimited =
      std::exchange(context.control, context.control.limited(Control::kNoLimit, kQuickOracles));
  const Stop stop = until_stopped(build);
  context.control = unlimited;
  if (stop == Stop::none) return;
  std::optional<Outcome> plain = solve_unfolded(model, options, context);
  if (!plain) return build();
  Outcome& found = *plain;
  const bool is_settled = found.stopped_by == Stop::none && found.status != Status::unknown;
  if (found.solution && check(model, *found.solution) != found.objective) {
    throw std::logic_error("a solution failed its check");
  }
  if (found.status == Status::unbounded) {
    if (!check(model, found.ray)) throw std::logic_error("a ray failed its check");
  } else if (outcome.solution && (!found.solution || outcome.objective < found.objective)) {
    found.solution = std::move(outcome.solution);
    found.objective = outcome.objective;
    found.status = found.objective == found.bound ? Status::optimal : Status::feasible;
  }
  outcome = std::move(found);
  if (is_settled) return;
  context.control.poll();
  build();
}

}  // namespace

OracleFactory::LastResort last_resort(const Context& context) {
  return [context](const Region& region, Control& control) {
    const Attempt attempt = try_branching_oracle(region, control);
    return attempt.settles() ? attempt : make_nested_oracle(region, context, control);
  };
}

Outcome solve(const Model& model, const Options& options, Context context) {
  Outcome outcome;
  if ((outcome.stopped_by = model.stopped_by) != Stop::none) return outcome;
  // The model's own blocks count against the limit.
  context.control = context.control.less_memory(model.bytes());
  if (options.start) {
    outcome.objective = check(model, *options.start);
    if (!outcome.objective) throw std::invalid_argument("the start is not feasible");
    outcome.solution = options.start;
    outcome.status = Status::feasible;
  }
  std::optional<Presolved> root;
  outcome.stopped_by = until_stopped([&] { prepare(model, options, context, root, outcome); });
  if (!root) return outcome;
  if (!root->problem) {
    outcome.status = Status::infeasible;
    outcome.proof = "empty brick";
    return outcome;
  }
  Incumbent incumbent(options.targets, options.listener);
  incumbent.set_most_cost(root->frame->most_cost);
  const std::vector<Integer> given_sides = root->problem->rhs;
  if (options.method == Method::automatic && context.uses(Technique::row_rounding)) {
    incumbent.set_cost_unit(common_factor_of_costs(*root->problem));
    round_sides(*root->problem);
  }
  Run run{*root->problem, root->factory, incumbent, context, outcome.statistics};
  const Solution witness = options.witness ? root->merger.merge(*options.witness) : Solution();
  if (options.witness && root->merger.bricks().size() == model.bricks.size())
    run.witness = &witness;
  if (outcome.solution) incumbent.offer(run.whole, root->merger.merge(*outcome.solution), "start");
  if (outcome.bound) incumbent.prove(*outcome.bound, "unfolded");
  outcome.stopped_by = until_stopped([&] {
    run_method(run, options.method, warm_start(*root, options));
    // With a ray, only feasibility is left to decide.
    if (!run.ray || incumbent.solution() || options.method == Method::relax) return;
    search_without_costs(run, Control::kNoLimit,
                         [&](Run& part) { run_method(part, options.method, {}); });
  });
  report(model, root->merger, options.checks_solution, run, outcome);
  if (given_sides != run.whole.rhs) restate_certificate(given_sides, run.whole.rhs, outcome);
  return outcome;
}

}  // namespace nfold
