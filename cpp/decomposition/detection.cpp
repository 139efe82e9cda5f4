#include "decomposition/detection.hpp"

#include <bit>
#include <cmath>
#include <map>
#include <set>

#include "decomposition/groups.hpp"

namespace nfold::decomposition {
namespace {

using Entry = LinearModel::Entry;

// Of the variables that share a row with another.
constexpr double kLargestBlock = 0.9;  // a larger one is the model over again
constexpr double kLeastCovered = 0.5;  // are in blocks, or the global rows are the real model
constexpr std::size_t kCuts = 6;       // tried along each order of the rows; each costs a pass
// Of up to kAllSubsets kinds of rows any are made global; of up to kMostKinds, one or all but one.
constexpr int kAllSubsets = 4, kMostKinds = 12;

double moderate(const Exact& number) { return std::clamp(number.approximate(), -1e100, 1e100); }

Parts joined_by(const LinearModel& model, const Mask& local) {
  Parts parts(model.columns());
  for (int i = 0; i < model.rows(); ++i) {
    if (!local[i]) continue;
    for (const Entry& entry : model.row(i)) parts.join(entry.column, model.row(i)[0].column);
  }
  return parts;
}

class Search {
 public:
  Search(const LinearModel& model, const std::vector<int>& name_of_row) : model_(model) {
    std::vector<int> length, span, shape;
    Mask is_tied(model.columns());
    for (int i = 0; i < model.rows(); ++i) {
      const auto row = model.row(i);
      double least = 1e100, most = 1e-100;
      for (const Entry& entry : row) {
        const double size = std::max(std::abs(value_.emplace_back(moderate(entry.value))), 1e-100);
        is_tied[entry.column] |= row.size() > 1;
        least = std::min(least, size);
        most = std::max(most, size);
      }
      spread_.push_back(row.empty() ? 1 : most / least);
      length.push_back(static_cast<int>(row.size()));
      span.push_back(row.empty() ? 0 : row.back().column - row.front().column);
      const Range& sides = model.sides[i];
      shape.push_back(4 * sides.lower.is_finite() + 2 * sides.upper.is_finite() + (spread_[i] > 1));
    }
    tied_ = static_cast<double>(ranges::count(is_tied, 1));
    guess([&](int i) { return length[i] > 0; });
    guess_by_steps(length);
    guess_by_steps(span);
    guess_by_kinds(shape);
    guess_by_kinds(name_of_row);
  }

  // The blocks of the best of these sets of local rows, if any is of use.
  std::optional<std::vector<int>> best(const std::vector<Mask>& candidates) const {
    std::optional<std::vector<int>> found;
    double least = 0;
    for (const Mask& local : candidates) {
      std::vector<int> block_of_row;
      const std::optional<double> rating = rate(local, block_of_row);
      if (!rating || (found && *rating >= least)) continue;
      least = *rating;
      found = std::move(block_of_row);
    }
    return found;
  }

  std::vector<Mask> guesses;  // sets of rows that might be the local ones

 private:
  template <class IsLocal>
  void guess(IsLocal is_local) {
    Mask local(model_.rows());
    for (int i = 0; i < model_.rows(); ++i) local[i] = is_local(i);
    if (ranges::find(guesses, local) == guesses.end()) guesses.push_back(std::move(local));
  }

  // Cuts at the values of the key that lie furthest below the next larger one, in proportion.
  void guess_by_steps(const std::vector<int>& key) {
    std::vector<std::pair<double, int>> steps;
    int below = -1;
    for (const int value : std::set(key.begin(), key.end())) {
      if (below >= 0) steps.emplace_back((below + 1.0) / (value + 1.0), below);
      below = value;
    }
    ranges::sort(steps);
    for (std::size_t k = 0; k < std::min(steps.size(), kCuts); ++k) {
      for (const bool is_above : {false, true})
        guess([&](int i) { return (key[i] > steps[k].second) == is_above; });
    }
  }

  void guess_by_kinds(std::vector<int> kind_of_row) {
    Kinds kinds;
    for (int& kind : kind_of_row) kind = kinds.of(kind);
    const int count = kinds.size();
    for (int size = 1; size < count && count <= kMostKinds; ++size) {
      if (count > kAllSubsets && size != 1 && size != count - 1) continue;
      // The first kind has the highest bit, so sets with early kinds win ties.
      for (unsigned chosen = 1u << count; --chosen > 0;) {
        if (std::popcount(chosen) == size)
          guess([&](int i) { return chosen >> (count - 1 - kind_of_row[i]) & 1; });
      }
    }
  }

  // How hard the blocks that these rows make are to solve, unless they are of no use.
  std::optional<double> rate(const Mask& local, std::vector<int>& block_of_row) const {
    const int columns = model_.columns();
    for (int i = 0; i < model_.rows(); ++i) {
      if (local[i] && static_cast<double>(model_.row(i).size()) > kLargestBlock * tied_) return {};
    }
    const std::vector<int> block_of_column = joined_by(model_, local).of_each();
    std::vector<int> sizes(columns);
    for (const int block : block_of_column) ++sizes[block];
    const int covered = columns - static_cast<int>(ranges::count(sizes, 1));
    if (ranges::max(sizes) > kLargestBlock * tied_ || covered < kLeastCovered * tied_) return {};
    block_of_row = rows_within(model_, block_of_column);
    // The measure is the area of the matrix that the blocks and the global rows cover. Uneven
    // coefficients, as in a knapsack row, count more in a global row: there they multiply the
    // states of the dynamic program, while inside a block they strengthen the bound.
    double weight = 0, area = 0;
    for (int i = 0; i < model_.rows(); ++i) {
      if (block_of_row[i] == kGlobal) {
        weight += std::pow(1 + std::log2(spread_[i]), 2);
      } else {
        area += sizes[block_of_row[i]];
      }
    }
    area += weight * columns;
    return are_alike(block_of_column, block_of_row, sizes) ? area / 2 : area;
  }

  // Whether at most about half of the blocks are left once identical ones are merged.
  bool are_alike(const std::vector<int>& block_of_column, const std::vector<int>& block_of_row,
                 const std::vector<int>& sizes) const {
    std::vector<double> of_column(sizes.size()), of_block(sizes.size());
    for (std::size_t k = 0; k < value_.size(); ++k) {
      const Entry& entry = model_.entries[k];
      const bool is_global = block_of_row[entry.row] == kGlobal;
      of_column[entry.column] +=
          value_[k] * (is_global ? std::ceil(scatter(0, entry.row) * 0x1p20) : 1);
    }
    for (int j = 0; j < model_.columns(); ++j)
      of_block[block_of_column[j]] += of_column[j] + moderate(model_.cost[j]);
    Kinds kinds;
    int blocks = 0;
    for (std::size_t block = 0; block < sizes.size(); ++block) {
      if (sizes[block] < 2) continue;
      ++blocks;
      kinds.of(std::bit_cast<Int>(of_block[block]));
    }
    return 2 * kinds.size() <= blocks;
  }

  const LinearModel& model_;
  std::vector<double> value_, spread_;
  double tied_ = 0;
};

// Only rows link the bricks of an n-fold program. So rows with a linking variable become global.
std::optional<Message> separate(const LinearModel& model, std::vector<int>& block_of_row) {
  const Groups by_column(model.entries.size(), model.columns(), [&](std::size_t k) {
    const Entry& entry = model.entries[k];
    return block_of_row[entry.row] != kGlobal && model.row(entry.row).size() > 1 ? entry.column
                                                                                 : -1;
  });
  std::vector<const Entry*> moved;
  for (int j = 0; j < model.columns(); ++j) {
    std::set<int> blocks;
    for (const int k : by_column[j]) blocks.insert(block_of_row[model.entries[k].row]);
    // A variable that links two blocks stays in the first.
    for (const int k : by_column[j]) {
      if (blocks.size() > 2 || block_of_row[model.entries[k].row] != *blocks.begin())
        moved.push_back(&model.entries[k]);
    }
  }
  if (moved.empty()) return {};
  int rows = 0;
  for (const Entry* entry : moved)
    rows += std::exchange(block_of_row[entry->row], kGlobal) != kGlobal;
  return Message{"the variable " + variable_name(moved[0]->column) +
                     " links blocks. In an n-fold program only rows do, so rows such as " +
                     row_name(moved[0]->row) + " are made global ({0} in all).",
                 {rows}};
}

// The stated blocks, with the open rows in them, in new blocks, or global.
std::vector<int> completed(const LinearModel& model, const std::vector<int>& block_of_row,
                           const Mask& is_open, const Search& search) {
  Mask stated(model.rows());
  std::map<int, int> column_of_block;
  std::vector<std::pair<int, int>> ties;
  for (int i = 0; i < model.rows(); ++i) {
    stated[i] = block_of_row[i] != kGlobal;
    if (!stated[i] || model.row(i).size() < 2) continue;
    const int column = model.row(i)[0].column;
    ties.emplace_back(column, column_of_block.emplace(block_of_row[i], column).first->second);
  }
  // Variables of one stated block stay together, and those of two stay apart.
  const auto joined = [&](const Mask& local) {
    Parts parts = joined_by(model, local);
    for (const auto& [a, b] : ties) parts.join(a, b);
    return parts;
  };
  std::vector<Mask> candidates{stated};
  for (Mask local : search.guesses) {
    for (int i = 0; i < model.rows(); ++i) local[i] = stated[i] || (local[i] && is_open[i]);
    Parts parts = joined(local);
    std::set<int> apart;
    for (const auto& [block, column] : column_of_block) apart.insert(parts.of(column));
    if (apart.size() == column_of_block.size()) candidates.push_back(std::move(local));
  }
  Mask local = stated;
  if (const auto found = search.best(candidates)) {
    for (int i = 0; i < model.rows(); ++i) local[i] |= is_open[i] && (*found)[i] != kGlobal;
  }
  std::vector<int> blocks = rows_within(model, joined(local).of_each());
  for (int i = 0; i < model.rows(); ++i) {
    if (!stated[i] && !is_open[i]) blocks[i] = kGlobal;
  }
  return blocks;
}

}  // namespace

std::vector<int> rows_within(const LinearModel& model, const std::vector<int>& block_of_column) {
  assert(std::ssize(block_of_column) == model.columns());
  std::vector<int> block_of_row(model.rows(), kGlobal);
  for (int i = 0; i < model.rows(); ++i) {
    if (model.row(i).empty()) continue;
    const int block = block_of_column[model.row(i)[0].column];
    const auto is_inside = [&](const Entry& entry) {
      return block_of_column[entry.column] == block;
    };
    if (block >= 0 && ranges::all_of(model.row(i), is_inside)) block_of_row[i] = block;
  }
  return block_of_row;
}

std::optional<std::vector<int>> find_blocks(const LinearModel& model,
                                            const std::vector<int>& name_of_row) {
  const Search search(model, name_of_row);
  return search.best(search.guesses);
}

std::pair<std::vector<int>, std::optional<Message>> stated_blocks(
    const LinearModel& model, std::vector<int> block_of_row,
    const std::vector<int>& block_of_column, const std::optional<std::vector<int>>& name_of_row) {
  // A row that is not listed belongs to the block that lists all of its variables.
  const std::vector<int> within = rows_within(model, block_of_column);
  Mask is_open(model.rows());
  for (int i = 0; i < model.rows(); ++i) {
    if (block_of_row[i] == kOpen) is_open[i] = (block_of_row[i] = within[i]) == kGlobal;
  }
  std::optional<Message> note = separate(model, block_of_row);
  if (name_of_row && ranges::count(is_open, 1) > 0)
    block_of_row = completed(model, block_of_row, is_open, Search(model, *name_of_row));
  return {std::move(block_of_row), std::move(note)};
}

}  // namespace nfold::decomposition
