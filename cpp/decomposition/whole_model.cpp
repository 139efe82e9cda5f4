#include "decomposition/whole_model.hpp"

#include <cmath>

#include "decomposition/detection.hpp"
#include "decomposition/groups.hpp"
#include "decomposition/work.hpp"

namespace nfold::decomposition {
namespace {

using Entry = LinearModel::Entry;
using Column = WholeModel::Column;
using Terms = std::vector<std::pair<int, Integer>>;  // columns and values

constexpr double kKeptSize = 1e10;  // of a rounded row's largest entry, however wide the bounds are
constexpr Int kCarry = 1'000'000'000;  // the base in which a row is split
constexpr int kMostDigits = 1000;      // of the costs' common denominator

bool fits(const Integer& number) { return magnitude(number) <= kLargest; }
bool is_free(const Column& column) { return column.lower == -kNoBound && column.upper == kNoBound; }

Message too_long(int row, const std::string& reason) {
  return {"the row " + row_name(row) + " " + reason +
          ", and in whole numbers it needs more than the limit of 1e+18. nfold has no tolerances. "
          "Round its numbers to the digits that matter, or give it a range, as two inequalities."};
}

class Builder {
 public:
  Builder(const LinearModel& model, const Mask& is_coarse, double reach, WholeModel& whole)
      : model_(model), is_coarse_(is_coarse), reach_(reach), whole_(whole) {}

  void add_columns(const std::vector<int>& block_of_row) {
    std::vector<Int> labels(model_.columns());
    std::iota(labels.rbegin(), labels.rend(), -model_.columns());
    for (const Entry& entry : model_.entries) {
      if (block_of_row[entry.row] != kGlobal && model_.row(entry.row).size() > 1)
        labels[entry.column] = block_of_row[entry.row];
    }
    Kinds blocks;
    whole_.columns.reserve(labels.size());
    for (int j = 0; j < model_.columns(); ++j) {
      whole_.columns.push_back({-kNoBound, kNoBound, 0, 0, blocks.of(labels[j])});
      narrow(j, model_.bounds[j]);
    }
    whole_.blocks = blocks.size();
    // A row with one variable is a bound.
    for (int i = 0; i < model_.rows(); ++i) {
      if (model_.row(i).size() != 1) continue;
      const Entry& entry = model_.row(i)[0];
      Range range{model_.sides[i].lower / entry.value, model_.sides[i].upper / entry.value};
      if (entry.value.sign() < 0) std::swap(range.lower, range.upper);
      narrow(entry.column, range);
    }
  }

  void add_row(int i, bool is_local) {
    const bool is_rough = choose_factor(i);
    whole_.is_exact &= !is_rough;
    const auto row = model_.row(i);
    if (row.size() == 1) return;
    const int block = is_local && !row.empty() ? whole_.columns[row[0].column].block : kGlobal;
    const Range sides{model_.sides[i].lower * whole_.factors[i],
                      model_.sides[i].upper * whole_.factors[i]};
    // The value of an exact row is whole, so rounding its sides inwards loses no solution.
    if (!is_rough && !row.empty() && sides.lower.is_finite() && sides.upper.is_finite() &&
        sides.lower.rounded(true) == sides.upper.rounded(false))
      return add_side({0, 0, i, block}, sides.lower.rounded(true), false);
    if (row.empty() ? sides.lower.sign() > 0 : sides.lower.is_finite())
      add_side({1, 0, i, block}, sides.lower, is_rough);
    if (row.empty() ? sides.upper.sign() < 0 : sides.upper.is_finite())
      add_side({-1, 0, i, block}, sides.upper, is_rough);
  }

  // A program has no empty range, so a row states the conflict.
  void open_empty_ranges() {
    for (int j = 0; j < model_.columns(); ++j) {
      Column& column = whole_.columns[j];
      if (column.lower > column.upper)
        append({-1, std::exchange(column.upper, column.lower), -1, column.block}, {{j, 1}});
    }
  }

  void add_costs() {
    Integer scale = 1;
    take_in_cost(scale, model_.offset);
    for (const Exact& cost : model_.cost) take_in_cost(scale, cost);
    for (const Exact& cost : model_.quadratic) take_in_cost(scale, cost);
    whole_.scale = model_.maximize ? -scale : scale;
    const auto scaled = [&](const Exact& a) {
      return floor_div(whole_.scale, a.bottom()) * a.top();
    };
    whole_.constant = scaled(model_.offset);
    for (int j = 0; j < model_.columns(); ++j) {
      whole_.columns[j].cost = scaled(model_.cost[j]);
      if (model_.quadratic.empty()) continue;
      if ((whole_.columns[j].square = scaled(model_.quadratic[j])).sign() < 0) {
        throw Message{"the square of " + variable_name(j) +
                      " has the wrong sign. nfold minimises convex objectives, and maximises "
                      "concave ones."};
      }
    }
  }

 private:
  void narrow(int j, const Range& range) {
    Column& column = whole_.columns[j];
    column.lower = -nearer(j, -column.lower, -range.lower, -1);
    column.upper = nearer(j, column.upper, range.upper, 1);
  }

  // Of two ends, both measured in the direction of `sign`. One that is too far is left out.
  Int nearer(int j, Int end, const Exact& other, int sign) {
    if (!other.is_finite()) return end;
    const Integer rounded = other.rounded(is_coarse_[j]);
    if (fits(rounded)) return std::min(end, rounded.narrow());
    if (rounded.sign() < 0) {
      throw Message{
          "in whole numbers, a bound of the variable " + variable_name(j) +
              " needs {0}, past the limit of 1e+18. Use smaller numbers or fewer decimals.",
          {rounded * sign}};
    }
    whole_.is_exact = false;
    return end;
  }

  // Returns whether the row has to be rounded then.
  bool choose_factor(int i) {
    const auto row = model_.row(i);
    const auto coarse = ranges::find_if(row, [&](const Entry& a) { return is_coarse_[a.column]; });
    const auto is_unbounded = [&](const Entry& a) { return is_free(whole_.columns[a.column]); };
    Exact& factor = whole_.factors[i];
    if (coarse != row.end()) {
      factor = magnitude(coarse->value).inverse();
      for (const Entry& entry : row) {
        if (is_unbounded(entry) && !(entry.value * factor).is_whole())
          throw too_long(i, "has a continuous variable and an integer one without bounds");
      }
      return true;
    }
    Unit unit;
    for (const Entry& entry : row) unit.add(entry.value);
    factor = unit.value().inverse();
    if (ranges::all_of(row, [](const Entry& entry) { return entry.value.is_whole(); }))
      return false;
    const auto [fitting, quick] = largest_factors(i);
    if (model_.sides[i].is_point()) {
      if (factor.approximate() > fitting * (1 + 1e-9)) throw too_long(i, "is an equation");
      return false;
    }
    if (factor.approximate() <= quick || reach_ == 0 || row.size() == 1 ||
        ranges::any_of(row, is_unbounded))
      return false;
    factor = Exact::decimal(1, static_cast<int>(std::floor(std::log10(std::min(quick, 1e300)))));
    return true;
  }

  // The largest factor with which the row fits, and the largest with which it is quick to search.
  std::pair<double, double> largest_factors(int i) const {
    const auto size_of = [](Int end) { return is_finite(end) ? std::abs(1.0 * end) : 1; };
    double largest = 0, total = 0, side = 0;
    for (const Entry& entry : model_.row(i)) {
      const Column& column = whole_.columns[entry.column];
      const double size = std::abs(entry.value.approximate());
      largest = std::max(largest, size);
      total += size * std::max({size_of(column.lower), size_of(column.upper), 1.0});
    }
    for (const Exact* end : {&model_.sides[i].lower, &model_.sides[i].upper}) {
      if (end->is_finite()) side = std::max(side, std::abs(end->approximate()));
    }
    const double fitting = kLargest / std::max(largest, side);
    return {fitting, std::min(fitting / 2, std::max(reach_ / total, kKeptSize / largest))};
  }

  // An entry of a rough ≤ row is rounded down, so its term shrinks most at the variable's lower
  // bound, and the side makes up for that. Where the upper bound is nearer to 0, or the row is a ≥,
  // it is the other way round.
  void add_side(const WholeModel::Row& row, Exact side, bool is_rough) {
    const Exact& factor = whole_.factors[row.origin];
    Terms terms;
    Sum errors;
    for (const Entry& entry : model_.row(row.origin)) {
      const Column& column = whole_.columns[entry.column];
      const bool from_upper = magnitude(column.upper) < magnitude(column.lower);
      const Integer value = rounded_product(entry.value, factor, from_upper != (row.sense > 0));
      if (const Int anchor = from_upper ? column.upper : column.lower; is_rough && anchor != 0) {
        const Exact error = entry.value * factor - value;
        assert(is_finite(anchor) || error.sign() == 0);
        errors.add(anchor, error);
      }
      terms.emplace_back(entry.column, value);
    }
    // A coarse variable takes values between its steps, so a rough side is rounded outwards.
    const bool up = (row.sense > 0) != is_rough;
    add_with_carries(row, std::move(terms), (side - errors.value()).rounded(up));
  }

  // A long row a·x ≤ b becomes h·x + y ≤ B and e·x − base·y ≤ b₀, with a new variable y. Here
  // a = base·h + e and b = base·B + b₀. The two rows add up to the first, and where that holds, the
  // least y that keeps the second keeps both. The same goes for ≥ and =.
  void add_with_carries(WholeModel::Row row, Terms terms, Integer side) {
    while (!fits(side) || !ranges::all_of(terms, [](const auto& a) { return fits(a.second); })) {
      Terms low;
      Integer reach = 2;
      for (auto& [j, value] : terms) {
        if (value.is_zero()) continue;
        const Integer high = floor_div(value + kCarry / 2, Integer(kCarry));
        low.emplace_back(j, std::exchange(value, high) - high * kCarry);
        reach += std::max(magnitude(whole_.columns[j].lower), magnitude(whole_.columns[j].upper));
      }
      const Int most = fits(reach) ? reach.narrow() : kNoBound;
      const int carry = static_cast<int>(whole_.columns.size());
      whole_.columns.push_back(
          {-most, most, 0, 0, row.block == kGlobal ? whole_.blocks++ : row.block});
      low.emplace_back(carry, -kCarry);
      terms.emplace_back(carry, 1);
      row.side = modulo(side, kCarry).narrow();
      append(row, low);
      side = floor_div(side, Integer(kCarry));
    }
    row.side = side.narrow();
    append(row, terms);
  }

  void append(WholeModel::Row row, const Terms& terms) {
    const std::size_t before = whole_.entries.size();
    for (const auto& [j, value] : terms) {
      assert(row.block == kGlobal || row.block == whole_.columns[j].block);
      if (!value.is_zero())
        whole_.entries.push_back({static_cast<int>(whole_.rows.size()), j, value.narrow()});
    }
    if (whole_.entries.size() == before) row.block = kGlobal;
    whole_.rows.push_back(row);
  }

  const LinearModel& model_;
  const Mask& is_coarse_;
  double reach_;
  WholeModel& whole_;
};

}  // namespace

void take_in_cost(Integer& scale, const Exact& cost) {
  static const Integer kTooLong = power_of_ten(kMostDigits);
  take_in_denominator(scale, cost);
  if (!scale.fits_wide() && scale >= kTooLong) {
    throw Message{"the costs: the common denominator passes the limit of " +
                  std::to_string(kMostDigits) + " digits."};
  }
}

WholeModel::WholeModel(const LinearModel& model, const std::vector<int>& block_of_row,
                       const Mask& is_coarse, double reach, Control& control)
    : factors(model.rows()), is_exact(ranges::count(is_coarse, 1) == 0) {
  assert(std::ssize(block_of_row) == model.rows());
  Builder builder(model, is_coarse, reach, *this);
  builder.add_columns(block_of_row);
  entries.reserve(model.entries.size());
  for (int i = 0; i < model.rows(); ++i) {
    for (const auto& entry : model.row(i)) control.tick(work_on(entry.value));
    builder.add_row(i, block_of_row[i] != kGlobal);
  }
  builder.open_empty_ranges();
  builder.add_costs();
}

}  // namespace nfold::decomposition
