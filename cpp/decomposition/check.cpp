#include "decomposition/check.hpp"

namespace nfold::decomposition {
namespace {

std::optional<Message> outside(const Exact& value, const Range& range) {
  if (value < range.lower)
    return Message{" is {0}, but must be at least {1}.", {value, range.lower}};
  if (value > range.upper)
    return Message{" is {0}, but must be at most {1}.", {value, range.upper}};
  return {};
}

// The directions in which a range has no end.
Range cone(const Range& range) {
  return {range.lower.is_finite() ? 0 : range.lower, range.upper.is_finite() ? 0 : range.upper};
}

}  // namespace

Exact objective(const LinearModel& model, const Rationals& x) {
  Sum sum;
  for (int j = 0; j < model.columns(); ++j) {
    sum.add(model.cost[j], x[j]);
    if (!model.quadratic.empty()) sum.add(model.quadratic[j], x[j] * x[j]);
  }
  return sum.value() + model.offset;
}

Exact activity(const LinearModel& model, int row, const Rationals& x) {
  Sum sum;
  for (const LinearModel::Entry& entry : model.row(row)) sum.add(entry.value, x[entry.column]);
  return sum.value();
}

std::optional<Message> fault(const LinearModel& model, const Rationals& x) {
  assert(std::ssize(x) == model.columns());
  for (int j = 0; j < model.columns(); ++j) {
    if (model.integer[j] && !x[j].is_whole())
      return Message{"Variable " + variable_name(j) + " is {0}, which is not whole.", {x[j]}};
  }
  for (int j = 0; j < model.columns(); ++j) {
    if (const auto why = outside(x[j], model.bounds[j]))
      return Message{"Variable " + variable_name(j) + why->text, why->numbers};
  }
  for (int i = 0; i < model.rows(); ++i) {
    if (const auto why = outside(activity(model, i, x), model.sides[i]))
      return Message{"Row " + row_name(i) + why->text, why->numbers};
  }
  return {};
}

std::optional<Message> ray_fault(const LinearModel& model, const Rationals& ray) {
  Sum slope;
  bool is_curved = false;
  for (int j = 0; j < model.columns(); ++j) {
    slope.add(model.cost[j], ray[j]);
    is_curved |= !model.quadratic.empty() && model.quadratic[j].sign() != 0 && ray[j].sign() != 0;
  }
  if (is_curved || slope.value().sign() != (model.maximize ? 1 : -1))
    return Message{"The objective does not improve for ever along it."};
  LinearModel directions = model;
  for (Range& range : directions.bounds) range = cone(range);
  for (Range& range : directions.sides) range = cone(range);
  return fault(directions, ray);
}

}  // namespace nfold::decomposition
