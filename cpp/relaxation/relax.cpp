#include "relaxation/relax.hpp"

#include <algorithm>
#include <cmath>

#include "program/solution.hpp"
#include "support/hash.hpp"

namespace nfold {
namespace {

// A sample holds one brick in this many, and is worth it from this many bricks for each row.
constexpr int kSampleStride = 8;
constexpr int kSampledBricksPerRow = 8;
constexpr int kMostSamples = 3, kGrowthsInSample = 2;

// A sample may not be able to do its full share, so the first step goes only part of the way.
constexpr int kFirstStepPercent = 85;

// The master starts with about this × sqrt(r n) bricks. More of them save passes over all.
constexpr double kWorkingSetFactor = 2;
// Their prices stay within this multiple of the distance at which other bricks start to change.
constexpr double kBoxInReaches = 3;
constexpr int kMostStretches = 4;

double working_size(const Problem& problem) {
  return kWorkingSetFactor * std::sqrt(1.0 * problem.rows() * problem.size());
}

// A float solution whose cost is this near to its exact bound needs no exact solve.
constexpr double kNearEnough = 0.01;
constexpr double kLargestFloatCount = 1e7;
constexpr int kMostRefinements = 4;

// The bricks `chosen`, while the others stay at their points.
struct Part {
  Problem problem;
  Pricing pricing;
};

Part part_of(const Problem& whole, const Pricing& pricing, const std::vector<int>& chosen,
             const std::vector<Integer>& residual) {
  Part part{{whole.frame, residual}, {}};
  ImageSum own(whole.rows());
  for (const int i : chosen) {
    const PointView x = whole.slice(pricing.x, i);
    part.problem.add(whole.bricks[i]);
    part.pricing.x.insert(part.pricing.x.end(), x.begin(), x.end());
    own.add(whole.bricks[i].A1, x, whole.bricks[i].count);
  }
  for (int row = 0; row < whole.rows(); ++row) part.problem.rhs[row] += own.total()[row];
  part.pricing.margin.resize(chosen.size());
  return part;
}

// Only bricks near a tie change their point when the prices move a little. So the master gets
// those, and a pass over all bricks shows whether they were enough (after Clarkson).
template <class N>
class WorkingSet {
 public:
  WorkingSet(const Problem& problem, Relaxation& result, Context& context)
      : problem_(problem), result_(result), context_(context), place_(problem.size(), -1) {}

  void run(const Goal& goal, double radius) {
    double size = 4 * problem_.rows() + (Master<N>::kIsExact ? 0.05 : 1) * working_size(problem_);
    Pricing& pricing = result_.pricing;
    result_.is_exact = Master<N>::kIsExact;
    const double most = problem_.rows() <= kMostTableRows ? 0.7 * problem_.size() : 0;
    for (double stretch = kBoxInReaches; size + chosen_.size() < most;) {
      const double reach = add_nearest(static_cast<std::size_t>(size));
      for (const Share& share : result_.mixture) choose(share.brick);
      solve_part(stretch * (reach > 0 && std::isfinite(reach) ? reach : radius), goal);
      if (result_.verdict == Verdict::unbounded || result_.verdict == Verdict::stalled) return;
      if (pricing.exceeds(goal.cutoff)) {
        result_.verdict = Verdict::cut_off;
        return;
      }
      const std::size_t before = chosen_.size();
      for (const int brick : pricing.changed) choose(brick);
      for (const auto& ray : pricing.rays) choose(ray.first);
      if (result_.verdict == Verdict::solved && chosen_.size() == before) return;
      // Few changes elsewhere show that the box, and not the set, was too small.
      const bool was_quiet = static_cast<double>(chosen_.size() - before) < size / 4;
      if (result_.verdict == Verdict::boxed && was_quiet && ++stretches_ <= kMostStretches) {
        stretch *= 4;
      } else {
        size *= result_.verdict == Verdict::solved && ++solves_ < kMostStretches ? 0.75 : 1.5;
      }
      if (goal.most_growths <= kGrowthsInSample &&
          (result_.verdict == Verdict::solved || ++rounds_ == 2))
        return;
    }
    solve_all(radius, goal);
  }

 private:
  void choose(int brick) {
    if (place_[brick] >= 0) return;
    place_[brick] = static_cast<int>(chosen_.size());
    chosen_.push_back(brick);
  }

  // Returns how far the prices can move before other bricks are likely to change.
  double add_nearest(std::size_t count) {
    const std::vector<double>& margin = result_.pricing.margin;
    std::vector<double> sorted = margin;
    std::ranges::nth_element(sorted, sorted.begin() + count);
    const double threshold = sorted[count];
    std::size_t ties =
        count - std::ranges::count_if(margin, [&](double m) { return m < threshold; });
    for (int i = 0; i < problem_.size(); ++i) {
      if (margin[i] < threshold) choose(i);
      if (margin[i] == threshold && ties > 0 && place_[i] < 0) choose(i), --ties;
    }
    context_.control.tick(20 * problem_.size());
    return threshold / result_.pricing.prices.denominator.approximate() /
           problem_.frame->typical_shift;
  }

  void solve_part(double radius, const Goal& goal) {
    Pricing& pricing = result_.pricing;
    Part part = part_of(problem_, pricing, chosen_, pricing.residual(problem_));
    part.pricing.update(part.problem, pricing.prices, context_);
    const double outside = ratio(pricing.total - part.pricing.total, pricing.prices.denominator);
    Generator<N> generator(std::move(part.problem), std::move(part.pricing), radius, context_);
    for (const Share& share : result_.mixture) {
      generator.offer(place_[share.brick], share.point, share.is_ray);
    }
    result_.verdict = generator.run({.most_growths = 0});
    result_.objective = outside + generator.objective();
    result_.mixture =
        result_.verdict == Verdict::unbounded ? generator.endless_direction() : generator.mixture();
    for (Share& share : result_.mixture) share.brick = chosen_[share.brick];
    std::ranges::stable_sort(result_.mixture, {}, &Share::brick);
    if (result_.verdict == Verdict::unbounded || result_.verdict == Verdict::stalled) return;
    const Pricing& found = generator.pricing();
    pricing.update(problem_, found.prices, context_);
    if (goal.on_pricing) goal.on_pricing(pricing);
    for (int i = 0; i < static_cast<int>(chosen_.size()); ++i) {
      pricing.prefer(problem_, chosen_[i], generator.problem().slice(found.x, i));
    }
  }

  void solve_all(double radius, const Goal& goal) {
    // The master measures from points that are best, not just nearly so.
    Pricing& pricing = result_.pricing;
    if (!chosen_.empty() || !result_.mixture.empty() || Master<N>::kIsExact) {
      pricing.update(problem_, pricing.prices, context_);
    }
    Generator<N> generator(problem_, std::move(pricing), radius, context_);
    for (const Share& share : result_.mixture)
      generator.offer(share.brick, share.point, share.is_ray);
    result_.verdict = generator.run(goal);
    result_.objective = generator.objective();
    result_.mixture =
        result_.verdict == Verdict::unbounded ? generator.endless_direction() : generator.mixture();
    pricing = std::move(generator.pricing());
  }

  const Problem& problem_;
  Relaxation& result_;
  Context& context_;
  std::vector<int> place_, chosen_;
  int rounds_ = 0, stretches_ = 0, solves_ = 0;
};

double size_of(const Problem& problem, const Prices& prices) {
  double sum = 0;
  for (const double price : prices.approximate()) sum += std::abs(price);
  return std::max(sum / std::max(1, problem.rows()), 1e-3 * problem.frame->typical_price);
}

Relaxation relax_roughly(const Problem& problem, const WarmStart& start, Context& context);

// The prices at which a sample of the bricks makes up its share of the residual: a Newton step,
// with the sample standing in for the curvature.
Prices prices_from_sample(const Problem& problem, const Pricing& pricing,
                          std::vector<Integer> residual, int round, Context& context) {
  std::vector<int> chosen;
  for (int first = 0; first + kSampleStride <= problem.size(); first += kSampleStride) {
    chosen.push_back(first +
                     static_cast<int>(kSampleStride * scatter(context.seed + round, first)));
  }
  const int percent = round == 0 ? kFirstStepPercent : 100;
  for (Integer& rest : residual) rest = Rational(rest * percent, 100 * kSampleStride).round();
  const Problem sample = part_of(problem, pricing, chosen, residual).problem;
  const WarmStart start{round == 0 ? std::nullopt : std::optional(pricing.prices)};
  Relaxation result = relax_roughly(sample, start, context);
  return result.verdict == Verdict::stalled ? pricing.prices : std::move(result.pricing.prices);
}

// About how many bricks must move to make up the residual.
double moves_needed(const Problem& problem, const Prices& prices,
                    const std::vector<Integer>& residual) {
  double sum = 0;
  for (int row = 0; row < problem.rows(); ++row) {
    const bool is_slack =
        prices.values[row].is_zero() && holds(problem.sense(row), -residual[row].sign());
    sum += is_slack ? 0 : std::abs(residual[row].approximate());
  }
  return sum / problem.frame->typical_shift;
}

// Prices all bricks at the guess, and then at prices from samples while those are far off.
// `radius` receives how far off they may still be.
Pricing first_pricing(const Problem& problem, const WarmStart& start, const Goal& goal,
                      Context& context, double& radius) {
  Pricing pricing(problem);
  if (start.x) pricing.x = *start.x;
  const auto update = [&](Prices prices) {
    pricing.update(problem, std::move(prices), context);
    if (goal.on_pricing) goal.on_pricing(pricing);
  };
  for (const Share& share : start.columns) {
    if (!share.is_ray) pricing.prefer(problem, share.brick, share.point);
  }
  update(start.prices.value_or(Prices::zero(problem.rows())));
  radius =
      start.prices ? 0.1 * size_of(problem, *start.prices) : 0.5 * problem.frame->typical_price;
  const bool samples =
      problem.rows() <= kMostTableRows && start.columns.empty() && !start.x &&
      problem.size() >= kSampleStride * kSampledBricksPerRow * std::max(4, problem.rows());
  if (!samples) return pricing;
  std::vector<Integer> residual = pricing.residual(problem);
  double moves = moves_needed(problem, pricing.prices, residual);
  for (int round = start.prices.has_value();
       moves > working_size(problem) / 3 && round < kMostSamples; ++round) {
    if (residual.empty()) residual = pricing.residual(problem);
    update(prices_from_sample(problem, pricing, std::exchange(residual, {}), round, context));
    radius = 0.1 * size_of(problem, pricing.prices);
    // What is left is the sample's error, and the part of the way that the step did not go.
    const auto changed = static_cast<double>(pricing.changed.size());
    moves = std::sqrt(kSampleStride * changed) +
            (round == 0 ? changed * (100.0 / kFirstStepPercent - 1) : 0);
  }
  return pricing;
}

Relaxation relax_roughly(const Problem& problem, const WarmStart& start, Context& context) {
  const Goal rough{.most_growths = kGrowthsInSample};
  Relaxation result;
  double radius = 0;
  result.pricing = first_pricing(problem, start, rough, context, radius);
  WorkingSet<double>(problem, result, context).run(rough, radius);
  return result;
}

double gap_of(const Relaxation& relaxation) {
  const Pricing& pricing = relaxation.pricing;
  if (!pricing.is_bound()) return HUGE_VAL;
  const double bound = ratio(pricing.total, pricing.prices.denominator);
  return std::abs(relaxation.objective - bound) + 1e-15 * std::abs(bound);
}

bool needs_exact_numbers(const Problem& problem, const Relaxation& relaxation) {
  if (relaxation.verdict == Verdict::cut_off || relaxation.verdict == Verdict::infeasible)
    return false;
  if (relaxation.verdict != Verdict::solved || gap_of(relaxation) > kNearEnough) return true;
  // Moves along a tie must be seen to cost nothing when there is room for very many of them.
  return problem.rows() <= kMostTableRows &&
         (problem.frame->has_wide ||
          std::ranges::any_of(relaxation.mixture, [](const Share& share) {
            return approximate(share.weight) > kLargestFloatCount;
          }));
}

}  // namespace

std::unique_ptr<Generator<double>> generator_at(const Problem& problem, const WarmStart& start,
                                                const Goal& goal, Context& context) {
  double radius = 0;
  Pricing pricing = first_pricing(problem, start, goal, context, radius);
  auto generator =
      std::make_unique<Generator<double>>(problem, std::move(pricing), radius, context);
  for (const Share& share : start.columns) generator->offer(share.brick, share.point, share.is_ray);
  return generator;
}

Relaxation relax(const Problem& problem, const WarmStart& start, const Goal& goal,
                 Context& context) {
  Relaxation result;
  double radius = 0;
  result.pricing = first_pricing(problem, start, goal, context, radius);
  if (result.pricing.exceeds(goal.cutoff)) {
    result.verdict = Verdict::cut_off;
    return result;
  }
  result.mixture = start.columns;
  WorkingSet<double>(problem, result, context).run(goal, radius);
  if (!needs_exact_numbers(problem, result)) return result;
  // Each fresh start measures from the last solution, and so gains digits.
  double gap = gap_of(result);
  for (int i = 0; i < kMostRefinements && result.verdict == Verdict::solved && gap > kNearEnough &&
                  std::isfinite(gap);
       ++i) {
    WorkingSet<double>(problem, result, context)
        .run(goal, 1e-6 * size_of(problem, result.pricing.prices));
    if (std::exchange(gap, gap_of(result)) < 10 * gap_of(result)) break;
  }
  if (needs_exact_numbers(problem, result)) make_exact(problem, result, goal, context);
  return result;
}

void make_exact(const Problem& problem, Relaxation& relaxation, const Goal& goal,
                Context& context) {
  if (relaxation.verdict != Verdict::solved) {
    relaxation.pricing.update(problem, Prices::zero(problem.rows()), context);
  }
  const double share = relaxation.verdict == Verdict::solved ? 1e-3 : 1e3;
  WorkingSet<Rational>(problem, relaxation, context)
      .run(goal, share * size_of(problem, relaxation.pricing.prices));
}

}  // namespace nfold
