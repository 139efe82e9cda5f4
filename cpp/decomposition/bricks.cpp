#include "decomposition/bricks.hpp"

#include <array>
#include <map>
#include <set>

#include "decomposition/detection.hpp"

namespace nfold::decomposition {
namespace {

// Blocks that differ share a batch, as one dense array, if that has at most so many places for each
// entry. More saves the time that a batch takes, and costs memory.
constexpr double kPlacesPerEntry = 32;

// The row, the column and the value of each entry in a block's local or global rows.
std::vector<Int> entries_of(const WholeModel& model, const Blocks& blocks, int block,
                            bool is_local) {
  std::vector<Int> list;
  for (Int place = 0; const int j : blocks.columns[block]) {
    for (const int k : blocks.entries[j]) {
      const WholeModel::Entry& entry = model.entries[k];
      if ((model.rows[entry.row].block != kGlobal) == is_local)
        list.insert(list.end(), {blocks.place[entry.row], place, entry.value});
    }
    ++place;
  }
  return list;
}

std::size_t height_of(const Blocks& blocks, int block, bool is_local) {
  return is_local ? blocks.rows[block].size() : blocks.global_rows.size();
}

Block block_of(const WholeModel& model, const Blocks& blocks, std::span<const int> group,
               bool is_local) {
  const auto entries = [&](int block) { return entries_of(model, blocks, block, is_local); };
  const std::vector<Int> first = entries(group[0]);
  Block made{ranges::all_of(group, [&](int block) { return entries(block) == first; }), {}, {}, {}};
  if (made.is_shared) {
    for (std::size_t at = 0; at < first.size(); at += 3) {
      made.rows.push_back(first[at]);
      made.columns.push_back(first[at + 1]);
      made.values.push_back(first[at + 2]);
    }
    return made;
  }
  const std::size_t height = height_of(blocks, group[0], is_local);
  const std::size_t width = blocks.columns[group[0]].size();
  made.values.resize(group.size() * height * width);
  for (std::size_t brick = 0; brick < group.size(); ++brick) {
    const std::vector<Int> own = entries(group[brick]);
    for (std::size_t at = 0; at < own.size(); at += 3)
      made.values[(brick * height + own[at]) * width + own[at + 1]] = own[at + 2];
  }
  return made;
}

// Blocks of one shape, apart wherever a matrix differs that is too sparse to stack.
std::vector<std::vector<int>> batches_of(const WholeModel& model, const Blocks& blocks,
                                         std::span<const int> alike) {
  std::array<bool, 2> is_sparse;
  for (const bool is_local : {false, true}) {
    std::size_t entries = alike.size();
    for (const int block : alike) entries += entries_of(model, blocks, block, is_local).size() / 3;
    const double places = static_cast<double>(alike.size() * blocks.columns[alike[0]].size()) *
                          static_cast<double>(height_of(blocks, alike[0], is_local));
    is_sparse[is_local] = places > kPlacesPerEntry * static_cast<double>(entries);
  }
  Kinds matrices, pairs;
  std::vector<std::vector<int>> batches;
  for (const int block : alike) {
    std::array<Int, 2> key{};
    for (const bool is_local : {false, true}) {
      if (is_sparse[is_local])
        key[is_local] = matrices.of(entries_of(model, blocks, block, is_local));
    }
    const int batch = pairs.of(key);
    batches.resize(pairs.size());
    batches[batch].push_back(block);
  }
  return batches;
}

// No table prices a block with a variable of that many values. As global rows, the LP takes them.
void dissolve_very_fine_blocks(const LinearModel& model, const Grid& grid,
                               std::vector<int>& block_of_row) {
  std::set<int> dissolved;
  for (const LinearModel::Entry& entry : model.entries) {
    if (grid.is_very_fine(entry.column) && model.row(entry.row).size() > 1)
      dissolved.insert(block_of_row[entry.row]);
  }
  for (int& block : block_of_row) block = dissolved.contains(block) ? kGlobal : block;
}

WholeModel made_whole(const LinearModel& model, const Grid& grid, std::vector<int> block_of_row,
                      double reach, Control& control) {
  if (ranges::count(model.integer, 0) == 0)
    return {model, block_of_row, grid.is_coarse, reach, control};
  dissolve_very_fine_blocks(model, grid, block_of_row);
  return {model.in_units(grid.origins, grid.steps), block_of_row, grid.is_coarse, reach, control};
}

}  // namespace

Bricks::Bricks(const LinearModel& model, const Grid& grid, const std::vector<int>& block_of_row,
               double reach, Control& control)
    : whole(made_whole(model, grid, block_of_row, reach, control)),
      grid_(grid),
      has_carries_(std::ssize(whole.columns) > model.columns()) {
  const Blocks blocks(whole);
  const Twins twins(whole, blocks);
  const Groups copies(twins.first, whole.blocks);
  global_rows = blocks.global_rows;
  Kinds shapes;
  std::vector<int> shape_of;
  std::vector<Int> shape;
  for (int block = 0; block < whole.blocks; ++block) {
    shape.assign(1, std::ssize(blocks.columns[block]));
    for (const int i : blocks.rows[block]) shape.push_back(whole.rows[i].sense);
    const int number = shapes.of(shape);
    shape_of.push_back(twins.first[block] == block ? number : -1);
  }
  const Groups by_shape(shape_of, shapes.size());
  for (int number = 0; number < shapes.size(); ++number) {
    for (const std::vector<int>& group : batches_of(whole, blocks, by_shape[number])) {
      control.tick(1000 * std::ssize(group));
      add_batch(group, blocks, twins, copies);
    }
  }
  if (whole.constant.is_zero()) return;
  const Block none{true, {}, {}, {}};
  batches.push_back({none, none, {}, {static_cast<int>(whole.columns.size())}, {}, {1}});
  columns_.push_back(static_cast<int>(whole.columns.size()));
  whole.columns.push_back({1, 1, whole.constant, 0, whole.blocks++});
}

void Bricks::add_batch(std::span<const int> group, const Blocks& blocks, const Twins& twins,
                       const Groups& copies) {
  Batch& batch = batches.emplace_back();
  batch.A1 = block_of(whole, blocks, group, false);
  batch.A2 = block_of(whole, blocks, group, true);
  for (const int i : blocks.rows[group[0]]) batch.senses.push_back(whole.rows[i].sense);
  for (const int block : group) {
    // The first block keeps its order: the brick's dynamic program follows the columns.
    const std::span<const int> own = blocks.columns[block];
    if (copies[block].size() > 1) {
      Members members(copies[block].size(), std::vector<int>(own.size()));
      for (std::size_t k = 0; k < own.size(); ++k) {
        const auto place = ranges::lower_bound(own, twins.columns[block][k]) - own.begin();
        for (std::size_t copy = 0; copy < members.size(); ++copy)
          members[copy][place] = twins.columns[copies[block][copy]][k];
      }
      counted_.emplace_back(bricks_, columns_.size(), std::move(members));
    }
    ++bricks_;
    columns_.insert(columns_.end(), own.begin(), own.end());
    batch.columns.insert(batch.columns.end(), own.begin(), own.end());
    for (const int i : blocks.rows[block]) batch.sides.push_back(whole.rows[i].side);
    batch.counts.push_back(std::ssize(copies[block]));
  }
}

std::optional<Points> Bricks::to_program(const Rationals& x) const {
  if (has_carries_) return {};
  std::vector<Int> values(whole.columns.size(), 1);
  for (std::size_t j = 0; j < x.size(); ++j) {
    const Exact steps = grid_.steps_to(static_cast<int>(j), x[j]);
    if (!steps.is_whole() || magnitude(steps) > kLargest) return {};
    values[j] = steps.top().narrow();
  }
  Points points;
  for (const int j : columns_) points.first.push_back(values[j]);
  for (const auto& [brick, place, members] : counted_) {
    std::map<std::vector<Int>, Int> counts;
    std::vector<Wide> sums(members[0].size(), 0);
    for (const std::vector<int>& copy : members) {
      std::vector<Int> point;
      for (const int j : copy) {
        sums[point.size()] += values[j];
        point.push_back(values[j]);
      }
      ++counts[point];
    }
    for (std::size_t k = 0; k < sums.size(); ++k) {
      if (magnitude(sums[k]) > kLargest) return {};
      points.first[place + k] = static_cast<Int>(sums[k]);
    }
    for (const auto& [point, count] : counts) points.second.emplace_back(brick, point, count);
  }
  return points;
}

Rationals Bricks::to_model(const Points& points) const {
  Rationals x = step_to(points);
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = x[j] + grid_.origins[j];
  return x;
}

Rationals Bricks::direction_in_model(const std::vector<Int>& ray) const {
  return step_to({ray, {}});
}

Rationals Bricks::step_to(const Points& points) const {
  std::vector<Int> values(whole.columns.size());
  for (std::size_t k = 0; k < columns_.size(); ++k) values[columns_[k]] = points.first.at(k);
  std::map<int, std::pair<const Members*, std::size_t>> next_copy;
  for (const auto& [brick, place, members] : counted_) next_copy[brick] = {&members, 0};
  for (const auto& [brick, point, count] : points.second) {
    auto& [members, next] = next_copy.at(brick);
    for (Int done = 0; done < count; ++done) {
      const std::vector<int>& copy = members->at(next++);
      for (std::size_t k = 0; k < copy.size(); ++k) values[copy[k]] = point.at(k);
    }
  }
  Rationals x(grid_.steps.size());
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = Exact(values[j]) * grid_.steps[j];
  return x;
}

}  // namespace nfold::decomposition
