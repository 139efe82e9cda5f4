#include "program/reformulation.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "program/unfold.hpp"

namespace nfold {
namespace {

// For each global row, the least row that it is tied to through shared variables.
std::vector<int> row_groups(const std::vector<Reformulation::Source>& bricks, std::size_t rows) {
  std::vector<int> group(rows);
  std::iota(group.begin(), group.end(), 0);
  for (const Reformulation::Source& brick : bricks) {
    for (int k = 0; k < brick.A1->columns(); ++k) {
      for (const auto& entry : brick.A1->column(k)) {
        const int a = group[entry.row], b = group[brick.A1->column(k)[0].row];
        if (a != b) ranges::replace(group, std::max(a, b), std::min(a, b));
      }
    }
  }
  return group;
}

}  // namespace

bool Reformulation::add_local_rows(const std::vector<Source>& bricks, int most_rows) {
  for (int i = 0; i < static_cast<int>(bricks.size()); ++i) {
    const Region& region = *bricks[i].region;
    for (Int copy = 0; copy < bricks[i].count; ++copy) {
      copies_.push_back({i, region.width(), model_.rows()});
      model_.b1.insert(model_.b1.end(), region.b2.begin(), region.b2.end());
      for (int row = 0; row < region.rows(); ++row) model_.sense1.push_back(region.sense(row));
      if (std::max<int>(model_.rows(), copies_.size()) > most_rows) return false;
    }
  }
  return true;
}

std::optional<Reformulation> Reformulation::unfolded(const std::vector<Source>& bricks,
                                                     const std::vector<Integer>& b1,
                                                     const std::vector<Sense>& sense1,
                                                     int most_rows) {
  Reformulation result;
  result.model_.b1 = b1;
  result.model_.sense1 = sense1;
  if (!result.add_local_rows(bricks, most_rows)) return {};
  if (ranges::all_of(result.copies_, [](const Copy& copy) { return copy.width <= 1; })) return {};
  for (int copy = 0; copy < static_cast<int>(result.copies_.size()); ++copy) {
    const Source& source = bricks[result.copies_[copy].brick];
    add_unfolded(result.model_, source.A1, *source.region, source.costs, 1,
                 result.copies_[copy].first_row);
    for (int k = 0; k < source.region->width(); ++k) result.variables_.push_back({{copy, k}});
  }
  return result;
}

std::optional<Reformulation> Reformulation::transposed(const std::vector<Source>& bricks,
                                                       const std::vector<Integer>& b1,
                                                       const std::vector<Sense>& sense1,
                                                       int most_rows) {
  Reformulation result;
  const Model& model = result.model_;
  if (!result.add_local_rows(bricks, most_rows)) return {};
  const std::vector<int> group = row_groups(bricks, b1.size());
  std::map<int, std::vector<int>> rows;
  for (int row = 0; row < static_cast<int>(group.size()); ++row) rows[group[row]].push_back(row);
  const auto is_too_large = [](const Integer& side) { return magnitude(side) > kLargest; };
  if (rows.size() < 2 || model.rows() == 0 || ranges::any_of(b1, is_too_large)) return {};

  std::map<int, std::vector<Variable>> variables;
  for (int copy = 0; copy < static_cast<int>(result.copies_.size()); ++copy) {
    const Matrix& A1 = *bricks[result.copies_[copy].brick].A1;
    for (int k = 0; k < A1.columns(); ++k) {
      if (A1.column(k).empty()) {
        result.add_brick(bricks, {{copy, k}}, {}, b1, sense1);
      } else {
        variables[group[A1.column(k)[0].row]].push_back({copy, k});
      }
    }
  }
  for (const auto& [first, own] : rows) result.add_brick(bricks, variables[first], own, b1, sense1);
  return result;
}

void Reformulation::add_brick(const std::vector<Source>& bricks, std::vector<Variable> variables,
                              const std::vector<int>& rows, const std::vector<Integer>& b1,
                              const std::vector<Sense>& sense1) {
  Matrix top(model_.rows()), local(static_cast<int>(rows.size()));
  std::vector<Int> b2, lower, upper, linear, squares;
  for (const auto [copy, k] : variables) {
    const Source& source = bricks[copies_[copy].brick];
    for (const auto& [row, value] : source.region->A2().column(k)) {
      top.add(copies_[copy].first_row + row, value);
    }
    for (const auto& [row, value] : source.A1->column(k)) {
      local.add(static_cast<int>(ranges::find(rows, row) - rows.begin()), value);
    }
    top.end_column();
    local.end_column();
    lower.push_back(source.region->lower[k]);
    upper.push_back(source.region->upper[k]);
    linear.push_back(source.costs.linear[k]);
    squares.push_back(source.costs.quadratic ? source.costs.quadratic[k] : 0);
  }
  Shape shape{model_.keep(local), {}};
  for (const int row : rows) {
    b2.push_back(b1[row].narrow());
    shape.sense.push_back(sense1[row]);
  }
  const bool has_squares = ranges::any_of(squares, [](Int q) { return q != 0; });
  const Costs costs{model_.keep(linear), has_squares ? model_.keep(squares) : nullptr};
  const int region = model_.keep(model_.keep(shape), b2, lower, upper, has_squares);
  model_.bricks.push_back({model_.keep(top), costs, 1, region});
  variables_.push_back(std::move(variables));
}

Solution Reformulation::translate(const Solution& given) const {
  std::map<int, std::vector<PointView>> of_brick;
  for (const Solution::Group& group : given.groups()) {
    std::vector<PointView>& own = of_brick[group.brick];
    own.insert(own.end(), group.copies, given.point(group));
  }
  std::vector<PointView> points;
  for (const auto& [brick, own] : of_brick) points.insert(points.end(), own.begin(), own.end());
  Solution result;
  Point x;
  for (std::size_t brick = 0; brick < variables_.size(); ++brick) {
    x.clear();
    for (const auto [copy, k] : variables_[brick]) x.push_back(points[copy][k]);
    result.add(static_cast<int>(brick), x, 1);
  }
  return result;
}

// What several copies of a brick do, one of them can do alone.
Ray Reformulation::restore(const Ray& ray) const {
  std::map<int, Point> directions;
  for (const auto& [brick, direction] : ray) {
    for (std::size_t i = 0; i < direction.size(); ++i) {
      const auto [copy, k] = variables_[brick][i];
      Point& own = directions.try_emplace(copies_[copy].brick, copies_[copy].width).first->second;
      own[k] = checked_variable(Integer(own[k]) + direction[i]);
    }
  }
  return {directions.begin(), directions.end()};
}

Solution Reformulation::restore(const Solution& solution) const {
  std::vector<Point> points;
  for (const Copy& copy : copies_) points.emplace_back(copy.width);
  for (const Solution::Group& group : solution.groups()) {
    for (int i = 0; i < group.width; ++i) {
      const auto [copy, k] = variables_[group.brick][i];
      points[copy][k] = solution.point(group)[i];
    }
  }
  Solution result;
  for (std::size_t i = 0; i < copies_.size(); ++i) result.add(copies_[i].brick, points[i], 1);
  return result;
}

}  // namespace nfold
