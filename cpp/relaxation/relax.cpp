#include "relaxation/relax.hpp"

#include <algorithm>
#include <cmath>

#include "relaxation/drift.hpp"
#include "relaxation/parts.hpp"
#include "relaxation/working_set.hpp"
#include "support/hash.hpp"

namespace nfold {
namespace {

// A sample holds one brick in this many, and is worth it from this many bricks for each row.
constexpr int kSampleStride = 8;
constexpr int kSampledBricksPerRow = 8;
constexpr int kMostSamples = 3;

// A sample may not be able to do its full share, so the first step goes only part of the way.
constexpr int kFirstStepPercent = 85;

// A float solution whose cost is this near to its exact bound needs no exact solve.
constexpr double kNearEnough = 0.01, kRelativelyNear = 1e-8;
constexpr double kLargestFloatCount = 1e7;
constexpr int kMostRefinements = 4;

double size_of(const Problem& problem, const Prices& prices) {
  double sum = 0;
  for (const double price : prices.approximate()) sum += std::abs(price);
  return std::max(sum / std::max(1, problem.rows()), 1e-3 * problem.frame->typical_price);
}

Relaxation relax_roughly(const Problem& problem, const WarmStart& start, Context& context);

// The prices at which a sample of the bricks makes up its share of the residual: a Newton step,
// with the sample standing in for the curvature.
Prices prices_from_sample(const Problem& problem, const Lagrangian& lagrangian,
                          std::vector<Integer> residual, int round, Context& context) {
  std::vector<int> chosen;
  for (int first = 0; first + kSampleStride <= problem.size(); first += kSampleStride) {
    chosen.push_back(first +
                     static_cast<int>(kSampleStride * scatter(context.seed + round, first)));
  }
  const int percent = round == 0 ? kFirstStepPercent : 100;
  for (Integer& rest : residual) rest = Rational(rest * percent, 100 * kSampleStride).round();
  const Problem sample = part_of(problem, lagrangian, chosen, residual).problem;
  // A sample is taken again because the prices are still far off.
  const WarmStart start{.prices = round == 0 ? std::nullopt : std::optional(lagrangian.prices),
                        .radius = 0.5};
  const Relaxation result = relax_roughly(sample, start, context);
  if (result.verdict == Verdict::stalled) return lagrangian.prices;
  return without_drift(sample, result.lagrangian, context.control);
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
Lagrangian first_lagrangian(const Problem& problem, const WarmStart& start, const Goal& goal,
                            Context& context, double& radius) {
  const int threads = context.control.threads();
  Lagrangian lagrangian(problem, threads);
  if (start.x) lagrangian.x = *start.x;
  const auto update = [&](Prices prices) {
    lagrangian.update(problem, std::move(prices), context);
    if (goal.on_lagrangian) goal.on_lagrangian(lagrangian);
  };
  for (const Share& share : start.columns) {
    if (!share.is_ray) lagrangian.prefer(problem, share.brick, share.point);
  }
  update(start.prices.value_or(Prices::zero(problem.rows())));
  radius = start.prices ? start.radius * size_of(problem, *start.prices)
                        : 0.5 * problem.frame->typical_price;
  const bool samples =
      problem.rows() <= kMostTableRows && start.columns.empty() && !start.x &&
      problem.size() >= kSampleStride * kSampledBricksPerRow * std::max(4, problem.rows());
  if (!samples) return lagrangian;
  std::vector<Integer> residual = lagrangian.residual(problem, threads);
  double moves = moves_needed(problem, lagrangian.prices, residual);
  for (int round = start.prices.has_value();
       moves > working_size(problem) / 3 && round < kMostSamples; ++round) {
    if (lagrangian.exceeds(goal.cutoff)) break;
    if (residual.empty()) residual = lagrangian.residual(problem, threads);
    update(prices_from_sample(problem, lagrangian, std::exchange(residual, {}), round, context));
    radius = 0.1 * size_of(problem, lagrangian.prices);
    // What is left is the sample's error, and the part of the way that the step did not go.
    const auto changed = static_cast<double>(lagrangian.changed.size());
    moves = std::sqrt(kSampleStride * changed) +
            (round == 0 ? changed * (100.0 / kFirstStepPercent - 1) : 0);
  }
  return lagrangian;
}

Relaxation relax_roughly(const Problem& problem, const WarmStart& start, Context& context) {
  const Goal rough{.most_growths = kGrowthsInSample};
  Relaxation result;
  double radius = 0;
  result.lagrangian = first_lagrangian(problem, start, rough, context, radius);
  solve_near_ties<double>(problem, result, rough, context, radius);
  return result;
}

double gap_of(const Relaxation& relaxation) {
  const Lagrangian& lagrangian = relaxation.lagrangian;
  if (!lagrangian.is_bound()) return HUGE_VAL;
  const double bound = ratio(lagrangian.total, lagrangian.prices.denominator);
  return std::abs(relaxation.objective - bound) + 1e-15 * std::abs(bound);
}

bool is_near_enough(const Relaxation& relaxation) {
  return gap_of(relaxation) <=
         std::max(kNearEnough, kRelativelyNear * std::abs(relaxation.objective));
}

bool needs_exact_numbers(const Problem& problem, const Relaxation& relaxation, const Goal& goal) {
  if (relaxation.verdict == Verdict::cut_off || relaxation.verdict == Verdict::infeasible)
    return false;
  if (relaxation.verdict != Verdict::solved || !is_near_enough(relaxation)) return true;
  return goal.is_for_tables && has_long_ties(problem, relaxation);
}

}  // namespace

std::unique_ptr<ColumnGeneration<double>> generation_at(const Problem& problem,
                                                        const WarmStart& start, const Goal& goal,
                                                        Context& context) {
  double radius = 0;
  Lagrangian lagrangian = first_lagrangian(problem, start, goal, context, radius);
  auto generation =
      std::make_unique<ColumnGeneration<double>>(problem, std::move(lagrangian), radius, context);
  for (const Share& share : start.columns)
    generation->offer(share.brick, share.point, share.is_ray);
  return generation;
}

Relaxation relax(const Problem& problem, const WarmStart& start, const Goal& goal,
                 Context& context) {
  Relaxation result;
  double radius = 0;
  result.lagrangian = first_lagrangian(problem, start, goal, context, radius);
  if (result.lagrangian.exceeds(goal.cutoff)) {
    result.verdict = Verdict::cut_off;
    return result;
  }
  result.mixture = start.columns;
  solve_near_ties<double>(problem, result, goal, context, radius);
  const bool is_enough = result.verdict == Verdict::solved && result.lagrangian.is_bound() &&
                         goal.is_met_by(result.objective);
  if (is_enough || !needs_exact_numbers(problem, result, goal)) return result;
  // Each fresh start measures from the last solution, and so gains digits.
  double gap = gap_of(result);
  for (int i = 0; i < kMostRefinements && result.verdict == Verdict::solved &&
                  !is_near_enough(result) && std::isfinite(gap);
       ++i) {
    solve_near_ties<double>(problem, result, goal, context,
                            1e-6 * size_of(problem, result.lagrangian.prices));
    if (std::exchange(gap, gap_of(result)) < 10 * gap_of(result)) break;
  }
  if (needs_exact_numbers(problem, result, goal)) make_exact(problem, result, goal, context);
  return result;
}

bool has_long_ties(const Problem& problem, const Relaxation& relaxation) {
  const auto is_huge = [](const Share& share) {
    return approximate(share.weight) > kLargestFloatCount;
  };
  return problem.rows() <= kMostTableRows && !relaxation.is_exact &&
         (problem.frame->has_wide || ranges::any_of(relaxation.mixture, is_huge));
}

void keep_mixture_at(const Prices& prices, const Problem& problem, Relaxation& relaxation,
                     Context& context) {
  Lagrangian& lagrangian = relaxation.lagrangian;
  const std::vector<Int> x = lagrangian.x;
  lagrangian.update(problem, prices, context);
  for (int i = 0; i < problem.size(); ++i) lagrangian.prefer(problem, i, problem.slice(x, i));
}

void make_exact(const Problem& problem, Relaxation& relaxation, const Goal& goal,
                Context& context) {
  if (relaxation.verdict != Verdict::solved) {
    relaxation.lagrangian.update(problem, Prices::zero(problem.rows()), context);
  }
  const double share = relaxation.verdict == Verdict::solved ? 1e-3 : 1e3;
  solve_near_ties<Rational>(problem, relaxation, goal, context,
                            share * size_of(problem, relaxation.lagrangian.prices));
}

}  // namespace nfold
