#include "fine_costs/fine_search.hpp"

#include <new>

namespace nfold {
namespace {

const Targets kNearEnough{1, Int{1'000'000'000'000}};

// The work for closing the last gap: little if it is near enough already. More settles more ties,
// and takes that long where it fails.
constexpr double kToProve = 3e7, kToComeNear = 3e9;
// The least that a search is taken to cost, and with a cost row each of its bricks.
constexpr double kLeastWork = 2e5;

class FineSearch {
 public:
  FineSearch(const Model& model, const FineCosts& costs, const Options& options,
             const Context& context)
      : fine_(model, costs), options_(options), context_(context) {}

  Outcome run(const FineReport& report, bool prove) {
    if (options_.start) take_solution(*options_.start);
    try {
      search_and_close(report, prove);
    } catch (const Stopped& stop) {
      found_.stopped_by = stop.reason;
    } catch (const std::bad_alloc&) {
      found_.stopped_by = Stop::memory_limit;
    }
    if (!found_.solution) return std::move(found_);
    assert(!found_.bound || found_.bound <= found_.objective);
    found_.status = found_.objective == found_.bound ? Status::optimal : Status::feasible;
    if (!found_.ray.empty()) found_.status = Status::unbounded;
    if (found_.status == Status::feasible) found_.proof.clear();
    return std::move(found_);
  }

 private:
  void search_and_close(const FineReport& report, bool prove) {
    const double began = context_.control.work();
    bool lacks_bounds = false;
    fine_.for_each([&](std::size_t j, const Model::Brick& brick, std::size_t k) {
      const Region& region = fine_.bounds(brick);
      lacks_bounds |= !is_finite(region.lower[k]) && !is_finite(region.upper[k]) &&
                      !fine_.costs.linear[j].is_zero();
    });
    if (lacks_bounds) fine_.tighten(context_.control);
    search(RoundedCosts(fine_, nullptr), context_, &report);
    if (found_.stopped_by != Stop::none || !found_.solution) return;
    spent_ = context_.control.work() - began;
    for (std::optional<Integer> before; before != found_.objective;) {
      before = found_.objective;
      close_gap(&FineSearch::lean, prove);
    }
    close_gap(&FineSearch::add_cost_row, prove);
  }

  bool is_within(const Targets& gap) const {
    return found_.bound && (*found_.objective - *found_.bound) * gap.gap_bottom <=
                               magnitude(*found_.objective) * gap.gap_top;
  }

  void close_gap(void (FineSearch::*close)(double work), bool prove) {
    if (!found_.ray.empty() || is_within(options_.targets) || (!prove && is_within(kNearEnough)))
      return;
    (this->*close)(is_within(kNearEnough) ? kToProve : kToComeNear);
    // Stop::none only says that no limit of the run was met: the caller judges the gap.
    const bool is_near = is_within(kNearEnough) || is_within(options_.targets);
    if (found_.stopped_by == Stop::work_limit || (is_near && found_.stopped_by != Stop::interrupt))
      found_.stopped_by = Stop::none;
  }

  Context limited(double work) const {
    Context context = context_;
    context.control = context.control.limited(Control::kNoLimit, work);
    return context;
  }

  // Rounds so that the best solution gains nothing by it. If it stays best, it is optimal.
  void lean(double work) {
    try {
      fine_.tighten(context_.control);
    } catch (const Stopped& stop) {
      found_.stopped_by = stop.reason;
      return;
    }
    const RoundedCosts rounded(fine_, &*found_.solution);
    if (static_cast<double>(rounded.count() - 1) * (spent_ + kLeastWork) <= work)
      search(rounded, limited(work + 2 * spent_), nullptr);
  }

  // Only the first search has a `report`, which may be empty.
  void search(const RoundedCosts& rounded, const Context& context, const FineReport* report) {
    Options options{options_.method};
    options.checks_solution = false;
    // The solver's gap leaves room for what is hidden.
    if (!rounded.hides_much)
      options.targets = {options_.targets.gap_top * 999, options_.targets.gap_bottom * 1000};
    const bool is_alone = rounded.count() == 1;
    const auto unscaled = [&](const std::optional<Integer>& value) {
      return value ? std::optional(*value * rounded.unit + rounded.hidden) : value;
    };
    if (report && *report) {
      options.listener = [&](const Incumbent& incumbent, const char* source) {
        (*report)(unscaled(incumbent.objective()),
                  is_alone ? unscaled(incumbent.bound()) : std::nullopt, source);
      };
    }
    Integer total = rounded.hidden;
    for (std::size_t k = 0; k < rounded.count(); ++k) {
      options.start = found_.solution;
      const Outcome outcome = solve(rounded.model(k), options, context);
      options.listener = {};
      take(outcome);
      if (outcome.certificate &&
          (outcome.certificate->prices.ignores_costs || (report && is_alone)))
        take_prices(*outcome.certificate, rounded);
      if (!outcome.bound || (outcome.stopped_by != Stop::none && !is_alone)) return;
      total += rounded.weight(k) * *outcome.bound;
      if (k + 1 == rounded.count()) take_bound(total, outcome.proof);
    }
  }

  // Exact, but with a global row of large entries that makes the search slow.
  void add_cost_row(double work) {
    const auto fits = [](const Integer& square) { return square <= kLargest; };
    const bool squares_fit = ranges::all_of(fine_.costs.squares, fits);
    const int bricks = static_cast<int>(fine_.model.bricks.size());
    if (found_.bound ? !squares_fit || bricks * kLeastWork > work : found_.stopped_by != Stop::none)
      return;
    if (!squares_fit) {
      throw std::overflow_error(
          "The costs have too many digits to tell whether the objective is bounded. Give the "
          "variables bounds, or round the quadratic costs.");
    }
    const auto [model, costs] = fine_.with_cost_row(*found_.solution);
    // Very large values leave the row room for one digit only, and then the costs get no shorter.
    const Integer& unit = costs.linear[costs.linear.size() - 2];
    if (row_unit_ && unit >= *row_unit_) return;
    Options options{options_.method, options_.targets, found_.solution};
    options.start->add(bricks, Point{0, 1}, 1);
    const Context context = limited(found_.bound ? work : Control::kNoLimit);
    FineSearch longer(model, costs, options, context);
    longer.row_unit_ = unit;
    Outcome inner = longer.run({}, true);
    Solution solution;
    for (const Solution::Group& group : inner.solution->groups()) {
      if (group.brick < bricks)
        solution.add(group.brick, inner.solution->point(group), group.copies);
    }
    inner.solution = std::move(solution);
    std::erase_if(inner.ray, [&](const auto& part) { return part.first == bricks; });
    take(inner);
    if (inner.bound) take_bound(*inner.bound, inner.proof);
  }

  // Judges by the true costs what a search with other costs found.
  void take(const Outcome& outcome) {
    found_.stopped_by = outcome.stopped_by;
    Statistics& statistics = found_.statistics;
    statistics.steps += outcome.statistics.steps;
    statistics.nodes += outcome.statistics.nodes;
    statistics.relaxations += outcome.statistics.relaxations;
    for (std::size_t k = 0; k < statistics.efforts.size(); ++k)
      statistics.efforts[k] += outcome.statistics.efforts[k];
    if (outcome.solution) take_solution(*outcome.solution);
    if (outcome.status == Status::infeasible) {
      assert(!found_.solution);
      found_.status = Status::infeasible;
      found_.proof = outcome.proof;
    } else if (outcome.status == Status::unbounded && fine_.gains_along(outcome.ray)) {
      found_.ray = outcome.ray;
      found_.proof = outcome.proof;
    }
  }

  void take_solution(const Solution& solution) {
    const Integer value = fine_.objective(solution);
    if (found_.objective && *found_.objective <= value) return;
    found_.objective = value;
    found_.solution = solution;
  }

  void take_bound(const Integer& bound, const std::string& proof) {
    if (found_.bound && *found_.bound >= bound) return;
    found_.bound = bound;
    found_.proof = proof;
  }

  void take_prices(Certificate certificate, const RoundedCosts& rounded) {
    if (!certificate.prices.ignores_costs) {
      for (Integer& price : certificate.prices.values) price *= rounded.unit;
      certificate.total =
          certificate.total * rounded.unit + rounded.hidden * certificate.prices.denominator;
    }
    found_.certificate = std::move(certificate);
  }

  FineModel fine_;
  const Options& options_;
  Context context_;
  Outcome found_;
  double spent_ = 0;                 // on the first search
  std::optional<Integer> row_unit_;  // of the model's last cost row, if it has one
};

}  // namespace

Outcome solve_finely(const Model& model, const FineCosts& costs, const Options& options,
                     const Context& context, const FineReport& report, bool prove) {
  if (model.stopped_by != Stop::none) return solve(model, options, context);
  Context own = context;
  own.control = own.control.less_memory(model.bytes());
  return FineSearch(model, costs, options, own).run(report, prove);
}

}  // namespace nfold
