#include "decomposition/nearby.hpp"

#include <cmath>

#include "decomposition/check.hpp"

namespace nfold::decomposition {
namespace {

using Entry = LinearModel::Entry;

constexpr double kNearlyWhole = 1e-5;

// The model of a step from x, of at most `reach` in each variable. That may be 0 or infinite. What
// the step cannot get to is left out, so its numbers are no larger than the reach makes them.
Nearby around(const LinearModel& model, Rationals x, const Rationals& reach) {
  Draft draft{model.maximize, {}, {}, model.integer, {}, {}};
  for (int j = 0; j < model.columns(); ++j) {
    draft.bounds.push_back({std::max(model.bounds[j].lower - x[j], -reach[j]),
                            std::min(model.bounds[j].upper - x[j], reach[j])});
    if (reach[j].sign() == 0) continue;
    draft.terms.push_back({Draft::kObjective, j, model.cost[j]});
    if (model.quadratic.empty()) continue;
    draft.terms.push_back({Draft::kObjective, j, model.quadratic[j] * x[j] * 2});
    draft.squares.push_back({Draft::kObjective, j, model.quadratic[j]});
  }
  for (int i = 0; i < model.rows(); ++i) {
    Exact most;
    for (const Entry& entry : model.row(i)) {
      if (reach[entry.column].sign() == 0) continue;
      most = most + magnitude(entry.value) * reach[entry.column];
      draft.terms.push_back(entry);
    }
    const Exact left = activity(model, i, x);
    const Exact low = model.sides[i].lower - left, high = model.sides[i].upper - left;
    draft.sides.push_back(
        {low > -most ? low : Exact::infinity(-1), high < most ? high : Exact::infinity(1)});
  }
  return {std::move(x), LinearModel(std::move(draft))};
}

Integer units_outside(const Exact& value, const Range& range, const Exact& unit) {
  const Exact excess = std::max({range.lower - value, value - range.upper, Exact()});
  return (excess / unit).rounded(true);
}

}  // namespace

Rationals nearly_whole(const LinearModel& model, Rationals x) {
  for (int j = 0; j < model.columns(); ++j) {
    if (!model.integer[j] || x[j].is_whole()) continue;
    const Exact nearest = (x[j] + Exact(1, 2)).rounded(false);
    if (std::abs((x[j] - nearest).approximate()) < kNearlyWhole) x[j] = nearest;
  }
  return x;
}

std::optional<Nearby> Nearby::of_start(const LinearModel& model, Rationals x, const Mask& known) {
  Rationals reach(x.size());
  for (int j = 0; j < model.columns(); ++j) {
    if (!model.integer[j] || !known[j]) {
      x[j] = 0;
      reach[j] = Exact::infinity(1);
    }
    if (!x[j].is_whole()) return {};
  }
  if (ranges::count(reach, Exact()) == model.columns()) return {};
  return around(model, std::move(x), reach);
}

// The coarse columns are totally unimodular. So if there is a solution, there is one within as many
// steps as x is off in all its rows and bounds together. One more for each leaves room to improve.
std::optional<Nearby> Nearby::of_coarse_point(const LinearModel& model, Rationals x,
                                              const Grid& grid) {
  Integer steps = static_cast<Int>(ranges::count(grid.is_coarse, 1));
  if (steps.is_zero()) return {};
  for (int j = 0; j < model.columns(); ++j)
    steps += units_outside(x[j], model.bounds[j], grid.steps[j]);
  for (int i = 0; i < model.rows(); ++i) {
    Exact unit = 1;
    for (const Entry& entry : model.row(i)) {
      if (grid.is_coarse[entry.column]) unit = magnitude(entry.value) * grid.steps[entry.column];
    }
    steps += units_outside(activity(model, i, x), model.sides[i], unit);
  }
  Rationals reach(x.size());
  for (int j = 0; j < model.columns(); ++j) {
    if (grid.is_coarse[j]) reach[j] = grid.steps[j] * steps;
  }
  return around(model, std::move(x), reach);
}

Rationals Nearby::after(Rationals step) const {
  for (std::size_t j = 0; j < step.size(); ++j) step[j] = step[j] + origin[j];
  return step;
}

}  // namespace nfold::decomposition
