// Chooses moves of a neighbourhood that meet the global rows, by the dynamic program over bricks.
#pragma once

#include "augment/neighbourhood.hpp"

namespace nfold {

// Some moves can be made too often for any table. The ways around that give a lower bound, and a
// solution if the moves that they choose happen to fit.
enum class Freedom {
  none,       // every choice fits; what is too much is left out, and then there is no bound
  plentiful,  // free moves with much room may be made any number of times, forwards or backwards
  repeats,    // each move may be made as often as it has room, whatever the others do
  all_ties,   // every free move may be made any number of times, forwards or backwards
};

struct Finding {
  std::optional<MoveCounts> moves;
  std::optional<Int> bound;  // no choice costs less; at most the budget + 1
  std::size_t states = 0;
};

// Whether Freedom::repeats, or Freedom::plentiful, would make a difference.
bool has_plentiful_groups(const Neighbourhood& around);
bool has_plentiful_moves(const Neighbourhood& around);

// Stops at a choice that costs at most `enough`.
Finding select_moves(const Neighbourhood& around, Freedom freedom, Int enough,
                     std::size_t most_states, Control& control);

}  // namespace nfold
