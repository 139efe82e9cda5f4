#include "decomposition/twins.hpp"

#include <bit>
#include <map>

#include "decomposition/detection.hpp"

namespace nfold::decomposition {
namespace {

using Mark = std::uint64_t;

Mark mark_of(std::initializer_list<Int> fields) {
  Mark mark = 1;
  for (const Int field : fields) mark = hash_with(mark, static_cast<Mark>(field)) + 1;
  return mark;
}

// Lists what a block holds, in an order that does not depend on the model's.
class Describer {
 public:
  Describer(const WholeModel& model, const Blocks& blocks)
      : model_(model), blocks_(blocks), marks_(model.rows.size()), place_(model.rows.size()) {}

  const std::vector<Int>& of(int block, std::span<const int> columns) {
    list_.assign(1, std::ssize(columns));
    add_rows(block, columns);
    std::vector<std::pair<Int, Int>> entries;
    for (const int j : columns) {
      entries.clear();
      for (const int k : blocks_.entries[j]) {
        const auto& [row, column, value] = model_.entries[k];
        entries.emplace_back(is_local(row) ? -1 - place_[row] : row, value);
      }
      ranges::sort(entries);
      const WholeModel::Column& own = model_.columns[j];
      list_.insert(list_.end(), {own.lower, own.upper, std::ssize(entries)});
      add_cost(own.cost);
      add_cost(own.square);
      for (const auto& [row, value] : entries) list_.insert(list_.end(), {row, value});
    }
    return list_;
  }

 private:
  bool is_local(int row) const { return model_.rows[row].block != kGlobal; }

  void add_rows(int block, std::span<const int> columns) {
    std::vector<int> rows(blocks_.rows[block].begin(), blocks_.rows[block].end());
    for (const int i : rows) marks_[i] = mark_of({model_.rows[i].sense, model_.rows[i].side});
    for (Int place = 0; place < std::ssize(columns); ++place) {
      for (const int k : blocks_.entries[columns[place]])
        marks_[model_.entries[k].row] += mark_of({place, model_.entries[k].value});
    }
    ranges::stable_sort(rows, {}, [&](int i) { return marks_[i]; });
    list_.push_back(std::ssize(rows));
    for (int place = 0; const int i : rows) {
      place_[i] = place++;
      list_.insert(list_.end(), {model_.rows[i].sense, model_.rows[i].side});
    }
  }

  void add_cost(const Integer& cost) {
    list_.push_back(cost.fits_int());
    list_.push_back(cost.fits_int() ? cost.narrow()
                                    : long_costs_.emplace(cost, long_costs_.size()).first->second);
  }

  const WholeModel& model_;
  const Blocks& blocks_;
  std::vector<Mark> marks_;
  std::vector<int> place_;
  std::vector<Int> list_;
  std::map<Integer, Int> long_costs_;
};

}  // namespace

Blocks::Blocks(const WholeModel& model)
    : columns(model.columns.size(), model.blocks, [&](auto j) { return model.columns[j].block; }),
      rows(model.rows.size(), model.blocks, [&](auto i) { return model.rows[i].block; }),
      entries(model.entries.size(), model.columns.size(),
              [&](auto k) { return model.entries[k].column; }) {
  std::vector<int> count(model.blocks);
  for (const WholeModel::Row& row : model.rows) {
    const bool is_global = row.block == kGlobal;
    if (is_global) global_rows.push_back(static_cast<int>(place.size()));
    place.push_back(is_global ? static_cast<int>(global_rows.size()) - 1 : count[row.block]++);
  }
}

// Files list variables and rows anyhow, so both are sorted by a hash of what they hold. The blocks
// are then compared in full: a hash can only miss a pair.
Twins::Twins(const WholeModel& model, const Blocks& blocks)
    : first(model.blocks), columns(blocks.columns) {
  std::vector<Mark> marks;
  for (const WholeModel::Column& own : model.columns) {
    marks.push_back(mark_of({own.lower, own.upper, std::bit_cast<Int>(own.cost.approximate()),
                             std::bit_cast<Int>(own.square.approximate())}));
  }
  for (const auto& [i, j, value] : model.entries) {
    const WholeModel::Row& row = model.rows[i];
    marks[j] += row.block == kGlobal ? mark_of({i, value}) : mark_of({value, row.sense, row.side});
  }
  Kinds sums, kinds;
  std::vector<int> sum_of(model.blocks), blocks_with(model.blocks), first_of_kind;
  for (int block = 0; block < model.blocks; ++block) {
    Mark sum = 0;
    for (const int j : columns[block]) sum += marks[j];
    ++blocks_with[sum_of[block] = sums.of(static_cast<Int>(sum))];
  }
  Describer describer(model, blocks);
  for (int block = 0; block < model.blocks; ++block) {
    first[block] = block;
    if (blocks_with[sum_of[block]] == 1) continue;
    ranges::stable_sort(columns[block], {}, [&](int j) { return marks[j]; });
    const int kind = kinds.of(describer.of(block, columns[block]));
    if (kind == std::ssize(first_of_kind)) first_of_kind.push_back(block);
    first[block] = first_of_kind[kind];
  }
}

}  // namespace nfold::decomposition
