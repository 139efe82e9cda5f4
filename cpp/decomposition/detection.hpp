// Finding the blocks of a model: a few global rows, without which it falls apart.
#pragma once

#include <optional>

#include "decomposition/linear_model.hpp"

namespace nfold::decomposition {

constexpr int kGlobal = -1;  // as the block of a row
constexpr int kOpen = -2;    // as the block of a row or a variable that is not stated

// For each row, the block that has all of its variables, or kGlobal.
std::vector<int> rows_within(const LinearModel& model, const std::vector<int>& block_of_column);

// The block of each row, if there are useful blocks. Rows with alike names have one `name_of_row`.
std::optional<std::vector<int>> find_blocks(const LinearModel& model,
                                            const std::vector<int>& name_of_row);

// The nearest blocks of an n-fold program to those that a user states, and a note if they differ.
// Open rows are global. With `name_of_row` they may also join a block, or form new ones.
std::pair<std::vector<int>, std::optional<Message>> stated_blocks(
    const LinearModel& model, std::vector<int> block_of_row,
    const std::vector<int>& block_of_column, const std::optional<std::vector<int>>& name_of_row);

}  // namespace nfold::decomposition
