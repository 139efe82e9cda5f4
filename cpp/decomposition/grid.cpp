#include "decomposition/grid.hpp"

#include <cmath>

#include "decomposition/groups.hpp"
#include "decomposition/unimodular.hpp"
#include "decomposition/work.hpp"

namespace nfold::decomposition {
namespace {

using Entry = LinearModel::Entry;

// The steps that a coarse grid brings the numbers of a row down to, once they are a hundred times
// as many. The rest of 10^18 is room for variables above 1.
constexpr double kMostSteps = 1e15;
constexpr double kRoughSteps = 1e9;  // so that an LP in doubles still tells single steps apart
constexpr double kOutOfReach = 1e6;  // a bound of so many times its rows' numbers is taken to be

Message refusal(const std::vector<int>& columns, const std::string& reason) {
  std::string others;
  for (std::size_t k = 1; k < std::min<std::size_t>(columns.size(), 3); ++k)
    others += (k == 1 ? " (likewise " : ", ") + variable_name(columns[k]);
  if (columns.size() > 1) others += columns.size() > 3 ? " and {0} more)" : ")";
  return {"the variable " + variable_name(columns[0]) + " is continuous, and " + reason + others +
              ". nfold takes a continuous variable only if it can prove an optimum on a grid, as "
              "for a slack, a maximum, a stock or a flow. If whole values will do, in a smaller "
              "unit if need be, {advice}. Otherwise use a general MIP solver.",
          {static_cast<Int>(std::ssize(columns) - 3)}};
}

void coarsen(Grid& grid, double most_steps, Control& control) {
  for (std::size_t j = 0; j < grid.sizes.size(); ++j) {
    if (grid.sizes[j] <= 100 * most_steps) continue;
    const auto digits = static_cast<int>(std::ceil(std::log10(grid.sizes[j] / most_steps)));
    grid.steps[j] = grid.units[j] * power_of_ten(digits);
    grid.is_coarse[j] = true;
    control.tick(work_on(grid.units[j]));
  }
}

// Continuous variables that rows tie together.
struct Part {
  Unit unit;
  double size = 0;  // about what their values can reach
};

class Finder {
 public:
  Finder(const LinearModel& model, Control& control)
      : model_(model),
        control_(control),
        is_loose_(model.columns()),
        origins_(model.columns()),
        scales_(model.columns(), 1) {
    for (int j = 0; j < model.columns(); ++j) {
      const Range& bounds = model.bounds[j];
      is_loose_[j] = !model.integer[j] && !bounds.is_point();
      if (!model.integer[j] && bounds.is_point() && !bounds.lower.is_whole())
        scales_[j] = magnitude(bounds.lower);
    }
    tie_by_equations();
    loose_of_row_ = Groups(model.entries.size(), model.rows(), [&](std::size_t k) {
      return is_loose_[model.entries[k].column] ? model.entries[k].row : -1;
    });
  }

  void fill(Grid& grid, const Rationals* solution) {
    scale_columns();
    const std::vector<int> part_of = unimodular_parts();
    std::map<int, Part> parts = measure(part_of);
    if (solution) resize(parts, part_of, *solution);
    for (int j = 0; j < model_.columns(); ++j) {
      grid.steps[j] = grid.units[j] = scales_[j];
      if (!is_loose_[j]) continue;
      const Part& part = parts.at(part_of[j]);
      const Exact unit = part.unit.value();
      grid.sizes[j] = std::min(part.size / unit.approximate(), 1e300);
      grid.steps[j] = grid.units[j] = scales_[j] * unit;
      control_.tick(work_on(grid.units[j]));
    }
    grid.origins = origins_;
    coarsen(grid, kMostSteps, control_);
    check_squares(grid.is_coarse);
  }

 private:
  void tie_by_equations() {
    const std::vector<Entry>& entries = model_.entries;
    const Groups equations(entries.size(), model_.columns(), [&](std::size_t k) {
      const auto& [row, column, value] = entries[k];
      return is_loose_[column] && model_.sides[row].is_point() ? column : -1;
    });
    std::vector<int> loose(model_.rows()), waiting;
    for (int j = 0; j < model_.columns(); ++j) {
      for (const int k : equations[j]) ++loose[entries[k].row];
    }
    for (int i = 0; i < model_.rows(); ++i) {
      if (loose[i] == 1) waiting.push_back(i);
    }
    for (std::size_t at = 0; at < waiting.size(); ++at) {
      const auto row = model_.row(waiting[at]);
      const auto own = ranges::find_if(row, [&](const Entry& a) { return is_loose_[a.column]; });
      if (own == row.end() || !tie(*own)) continue;
      for (const int k : equations[own->column]) {
        if (--loose[entries[k].row] == 1) waiting.push_back(entries[k].row);
      }
    }
  }

  // A variable whose grid would be very fine, or its unit very long, stays loose, for then it may
  // be coarsened. So does a free one unless it has a square, since no row with a free integer
  // variable can be rounded.
  bool tie(const Entry& own) {
    const int j = own.column;
    const bool has_square = !model_.quadratic.empty() && model_.quadratic[j].sign() != 0;
    if (model_.bounds[j].is_everything() && !has_square) return false;
    Unit unit;
    double size = 0;
    for (const Entry& entry : model_.row(own.row)) {
      if (entry.column == j) continue;
      const Exact step = entry.value * scales_[entry.column] / own.value;
      control_.tick(work_on(step));
      unit.add(step);
      size += std::abs(step.approximate());
    }
    if (size > kRoughSteps * unit.value().approximate() || is_long(unit.value())) return false;
    scales_[j] = unit.value();
    // The origin is the value on that grid just above 0, so the steps are no more than they must
    // be.
    const Exact value = from_origins(own.row).lower / own.value;
    origins_[j] = value - scales_[j] * (value / scales_[j]).rounded(false);
    is_loose_[j] = false;
    return true;
  }

  Range from_origins(int i) const {
    Sum left;
    for (const Entry& entry : model_.row(i)) left.add(entry.value, origins_[entry.column]);
    return model_.sides[i].less(left.value());
  }

  // A row with one continuous variable only bounds it.
  bool is_shared(const Entry& entry) const {
    return is_loose_[entry.column] && loose_of_row_[entry.row].size() > 1;
  }

  // Gives the shared entries one magnitude in each row.
  void scale_columns() {
    const std::vector<Entry>& entries = model_.entries;
    const Groups of_column(entries.size(), model_.columns(), [&](std::size_t k) {
      return is_shared(entries[k]) ? entries[k].column : -1;
    });
    Mask is_scaled(model_.columns()), is_done(model_.rows());
    for (const Entry& first : entries) {
      if (!is_shared(first) || std::exchange(is_scaled[first.column], true)) continue;
      std::vector<int> reached{first.column};
      for (std::size_t at = 0; at < reached.size(); ++at) {
        for (const int k : of_column[reached[at]]) {
          if (std::exchange(is_done[entries[k].row], true)) continue;
          const Exact size = entries[k].value * scales_[entries[k].column];
          for (const int other : loose_of_row_[entries[k].row]) {
            const int j = entries[other].column;
            const Exact wanted = magnitude(size / entries[other].value);
            control_.tick(work_on(wanted));
            if (!std::exchange(is_scaled[j], true)) {
              scales_[j] = wanted;
              reached.push_back(j);
            } else if (scales_[j] != wanted) {
              throw refusal({j}, "its entry in the row " + row_name(entries[k].row) +
                                     " cannot be scaled to ±1 along with the rest");
            }
          }
        }
      }
    }
  }

  std::vector<int> unimodular_parts() const {
    Lines columns;
    Parts parts(model_.columns());
    for (const Entry& entry : model_.entries) {
      if (!is_shared(entry)) continue;
      columns[entry.column][entry.row] = entry.value.sign();
      parts.join(entry.column, model_.entries[loose_of_row_[entry.row][0]].column);
    }
    const std::vector<int> unproven = without_proof(std::move(columns), control_);
    if (!unproven.empty())
      throw refusal(unproven, "shares its rows with others in no form of a network");
    return parts.of_each();
  }

  std::map<int, Part> measure(const std::vector<int>& part_of) const {
    std::map<int, Part> parts;
    for (int i = 0; i < model_.rows(); ++i) {
      if (loose_of_row_[i].empty()) continue;
      const Entry& first = model_.entries[loose_of_row_[i][0]];
      const Exact factor = (first.value * scales_[first.column]).inverse();
      Part& part = parts[part_of[first.column]];
      const auto take = [&](const Exact& number) {
        const Exact scaled = number * factor;
        control_.tick(work_on(scaled));
        part.unit.add(scaled);
        return std::abs(scaled.approximate());
      };
      double terms = 0, side = 0;
      for (const Entry& entry : model_.row(i)) {
        if (!is_loose_[entry.column]) terms += take(entry.value * scales_[entry.column]);
      }
      const Range sides = from_origins(i);
      for (const Exact* end : {&sides.lower, &sides.upper}) {
        if (end->is_finite()) side = std::max(side, take(*end));
      }
      part.size = std::max(part.size, terms + side);
    }
    std::map<int, double> by_rows;
    for (int j = 0; j < model_.columns(); ++j) {
      if (!is_loose_[j]) continue;
      Part& part = parts[part_of[j]];
      const double near = by_rows.emplace(part_of[j], part.size).first->second * kOutOfReach;
      for (const Exact& end : {-model_.bounds[j].lower, model_.bounds[j].upper}) {
        if (!end.is_finite()) continue;
        const Exact scaled = end / scales_[j];
        control_.tick(work_on(scales_[j]));
        part.unit.add(scaled);
        const double outwards = scaled.approximate();
        if (near == 0 || outwards < near) part.size = std::max(part.size, std::abs(outwards));
      }
    }
    return parts;
  }

  void resize(std::map<int, Part>& parts, const std::vector<int>& part_of,
              const Rationals& solution) const {
    for (auto& numbered : parts) numbered.second.size = 0;
    for (int j = 0; j < model_.columns(); ++j) {
      if (!is_loose_[j]) continue;
      double& size = parts.at(part_of[j]).size;
      size = std::max(size, std::abs((solution[j] / scales_[j]).approximate()));
      control_.tick(work_on(scales_[j]));
    }
  }

  // Only a variable that an equation ties to integer ones is on the grid whatever its cost.
  void check_squares(const Mask& is_coarse) const {
    if (model_.quadratic.empty()) return;
    Mask is_tied(model_.columns());
    for (const Entry& entry : model_.entries)
      is_tied[entry.column] |= !is_shared(entry) && model_.sides[entry.row].is_point();
    std::vector<int> curved;
    for (int j = 0; j < model_.columns(); ++j) {
      if (is_loose_[j] && model_.quadratic[j].sign() != 0 && (is_coarse[j] || !is_tied[j]))
        curved.push_back(j);
    }
    if (!curved.empty()) throw refusal(curved, "has a quadratic cost");
  }

  const LinearModel& model_;
  Control& control_;
  Mask is_loose_;  // continuous, and neither fixed nor tied
  Rationals origins_, scales_;
  Groups loose_of_row_;
};

}  // namespace

Grid::Grid(const LinearModel& model, Control& control, const Rationals* solution)
    : origins(model.columns()),
      units(model.columns(), 1),
      steps(units),
      is_coarse(model.columns()),
      sizes(model.columns()) {
  if (ranges::count(model.integer, 0) > 0) Finder(model, control).fill(*this, solution);
}

std::optional<Grid> Grid::rough(const LinearModel& model, Control& control) const {
  if (!model.quadratic.empty() || ranges::max(sizes) <= 100 * kRoughSteps) return {};
  Grid grid = *this;
  coarsen(grid, kRoughSteps, control);
  return grid;
}

bool Grid::is_very_fine(int j) const { return sizes[j] > 100 * kRoughSteps; }

bool Grid::has(const Rationals& x) const {
  for (int j = 0; j < std::ssize(x); ++j) {
    if (!steps_to(j, x[j]).is_whole()) return false;
  }
  return true;
}

}  // namespace nfold::decomposition
