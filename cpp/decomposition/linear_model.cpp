#include "decomposition/linear_model.hpp"

#include <algorithm>
#include <numeric>

#include "decomposition/groups.hpp"

namespace nfold::decomposition {
namespace {

using Term = Draft::Term;

// In linear time if the columns of each row rise, as they do in most files.
void put_in_order(std::vector<Term>& terms, int rows) {
  if (std::is_sorted(terms.begin(), terms.end(), is_before)) return;
  Groups by_row(terms.size(), rows, [&](std::size_t k) { return terms[k].row; });
  const auto by_column = [&](int a, int b) { return terms[a].column < terms[b].column; };
  std::vector<Term> sorted;
  reserve_large(sorted, terms.size());
  for (int i = 0; i < rows; ++i) {
    const std::span<int> own = by_row[i];
    if (!std::is_sorted(own.begin(), own.end(), by_column)) ranges::sort(own, by_column);
    for (const int k : own) sorted.push_back(std::move(terms[k]));
  }
  terms = std::move(sorted);
}

}  // namespace

void add_up(std::vector<Term>& terms) {
  std::size_t kept = 0;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (k + 1 < terms.size() && !is_before(terms[k], terms[k + 1])) {
      terms[k + 1].value = terms[k + 1].value + terms[k].value;
    } else if (terms[k].value.sign() != 0 && kept++ != k) {
      terms[kept - 1] = std::move(terms[k]);
    }
  }
  terms.resize(kept);
}

LinearModel::LinearModel(Draft draft)
    : maximize(draft.maximize),
      bounds(std::move(draft.bounds)),
      sides(std::move(draft.sides)),
      integer(std::move(draft.integer)),
      entries(std::move(draft.terms)),
      start(sides.size() + 1),
      cost(bounds.size()),
      quadratic(draft.squares.empty() ? 0 : bounds.size()) {
  for (const Term& term : draft.squares)
    quadratic[term.column] = quadratic[term.column] + term.value;
  std::erase_if(entries, [&](const Term& term) {
    if (term.row == Draft::kObjective) {
      Exact& sum = term.column == Draft::kConstant ? offset : cost[term.column];
      sum = sum + term.value;
      return true;
    }
    Range& range = sides[term.row];
    if (term.column == Draft::kConstant) range = range.less(term.value);
    // A row without sides says nothing, and must not join blocks.
    return term.column == Draft::kConstant || range.is_everything();
  });
  put_in_order(entries, rows());
  add_up(entries);
  for (const Entry& entry : entries) ++start[entry.row + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
}

LinearModel LinearModel::in_units(const Rationals& origins, const Rationals& units) const {
  LinearModel model = *this;
  for (Entry& entry : model.entries) {
    if (origins[entry.column].sign() != 0)
      model.sides[entry.row] = model.sides[entry.row].less(entry.value * origins[entry.column]);
    entry.value = entry.value * units[entry.column];
  }
  Sum constant;
  for (int j = 0; j < columns(); ++j) {
    const Range range = bounds[j].less(origins[j]);
    model.bounds[j] = {range.lower / units[j], range.upper / units[j]};
    model.integer[j] = true;
    const Exact rise = quadratic.empty() ? 0 : quadratic[j] * origins[j];
    constant.add(cost[j] + rise, origins[j]);
    model.cost[j] = (cost[j] + rise + rise) * units[j];
    if (!quadratic.empty()) model.quadratic[j] = quadratic[j] * units[j] * units[j];
  }
  model.offset = offset + constant.value();
  return model;
}

int LinearModel::rounded_equation() const {
  // Lowest terms may take a few digits off the ten that such a number has.
  const auto looks_rounded = [](const Exact& number) {
    return !number.is_whole() && magnitude(number.top()) >= 100'000'000;
  };
  for (int i = 0; i < rows(); ++i) {
    const auto in_entry = [&](const Entry& entry) { return looks_rounded(entry.value); };
    if (sides[i].is_point() && (looks_rounded(sides[i].lower) || ranges::any_of(row(i), in_entry)))
      return i;
  }
  return -1;
}

}  // namespace nfold::decomposition
