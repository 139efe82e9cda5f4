#include "dp/select.hpp"

#include <algorithm>
#include <cmath>

#include "dp/choices.hpp"
#include "dp/descent.hpp"
#include "support/lattice.hpp"

namespace nfold {
namespace {

// A move that can be made more often than this is not spelled out copy by copy.
constexpr Int kPlenty = 12;

// When copies must be left out, a group keeps this many items at most.
constexpr Int kMostRepeats = 64;

constexpr Int kLongestCoordinate = Int{1} << 58;

// How many of the group's copies can move within the budget.
Int movable_copies(const Group& group, Int budget) {
  Int most = 0;
  for (const Move& jump : group.jumps) most = std::max(most, affordable(jump, budget));
  return most;
}

bool is_plentiful(const Group& group, Int budget) {
  return !group.is_listed || movable_copies(group, budget) > kPlenty;
}

IntegerVector padded(const std::vector<Int>& shift, std::size_t size) {
  IntegerVector vector(shift.begin(), shift.end());
  vector.resize(size);
  return vector;
}

// Gomory's group relaxation: when some moves are free in both directions, only a state's class
// modulo the lattice of their shifts matters.
class Selector {
 public:
  Selector(const CheapMoves& around, Freedom freedom, Int most_alike, Control& control)
      : around_(around),
        freedom_(freedom),
        most_alike_(most_alike),
        control_(control),
        rows_(static_cast<int>(around.target.size())),
        is_whole_(around.is_whole) {
    for (const Group& group : around.groups) {
      if (freedom == Freedom::none || !is_plentiful(group, around.budget)) {
        exact_.push_back(&group);
        is_whole_ &= group.is_listed;
      } else {
        for (const Move& move : group.steps ? *group.steps : group.jumps)
          repeated_.push_back(&move);
        is_whole_ &= group.is_listed || group.steps;
      }
    }
    for (const Move& move : around.slack) repeated_.push_back(&move);
    if (freedom != Freedom::none) find_lattice();
  }

  Finding run(Int enough, std::size_t most_states) {
    std::vector<Int> target;
    if (!project(around_.target, 1, target)) return {};
    choices_.modulus.resize(target.size());
    for (std::size_t j = 0; j < forms_.size(); ++j)
      choices_.modulus[j] = forms_[j].modulus.narrow();
    for (const Group* group : exact_) add_copies(*group);
    for (const Move* move : repeated_) {
      const Int most = most_useful(*move, target);
      // Each multiple is a state of its own. With the square of what fits, two halves miss too.
      if (move->kind == Move::Kind::slack && most > Wide{1} * most_states * most_states)
        return {.moves = {}, .bound = {}, .states = most_states};
      add_multiples(*move, most);
    }
    if (!is_whole_ && freedom_ != Freedom::none && generators_.empty()) return {};
    const Selection selection =
        cheapest_within(choices_, target, around_.budget, enough, most_states, control_);
    Finding finding{
        .moves = {}, .bound = {}, .states = selection.states, .left_out_alike = left_out_alike_};
    if (selection.is_complete && is_whole_) {
      finding.bound = around_.budget + 1;
      // A search that stopped at `enough` has not looked for less.
      if (selection.moves && selection.cost <= around_.budget) {
        finding.bound = selection.cost <= enough ? 0 : selection.cost;
      }
    }
    if (!selection.moves) return finding;
    MoveCounts counts;
    for (const int index : *selection.moves) counts.emplace_back(meanings_[index]);
    // Most ties can be made only once and forwards, which the lattice does not know.
    MoveCounts with_ties = counts;
    if (freedom_ == Freedom::all_ties &&
        finish_with_ties(around_, with_ties, most_states, control_)) {
      finding.moves = std::move(with_ties);
    } else {
      finding.moves = with_free_moves(std::move(counts));
    }
    return finding;
  }

 private:
  bool is_free(const Move& move, bool is_repeated) const {
    if (move.cost != 0 || freedom_ == Freedom::none || freedom_ == Freedom::repeats) return false;
    return freedom_ == Freedom::all_ties || (is_repeated && move.room > kPlenty);
  }

  void find_lattice() {
    std::vector<const Move*> free;
    for (const Move* move : repeated_) {
      if (is_free(*move, true)) free.push_back(move);
    }
    for (const Group* group : exact_) {
      for (const Move& move : group->jumps) {
        if (is_free(move, false)) free.push_back(&move);
      }
    }
    // The first moves that span the lattice will make up the rest, so they should have room.
    ranges::stable_sort(free, {}, [](const Move* move) {
      Wide length = 0;
      for (const Int entry : move->shift) length += magnitude(entry);
      return std::pair(-std::min({move->room, move->room_back, 100 * kPlenty}), length);
    });
    Lattice lattice(rows_);
    for (const Move* move : free) {
      control_.tick(200 + 30 * rows_ * rows_);
      if (lattice.add(padded(move->shift, rows_))) generators_.push_back(move);
    }
    if (generators_.empty()) return;
    forms_ = lattice.quotient();
    control_.tick(100 * rows_ * rows_ * rows_);
    // Leaving a form out only relaxes the problem further.
    std::erase_if(forms_,
                  [](const Lattice::Form& form) { return form.modulus > kLongestCoordinate; });
  }

  bool project(const std::vector<Int>& shift, Int times, std::vector<Int>& image) const {
    image.clear();
    const auto push = [&](const Integer& value) {
      if (magnitude(value) > kLongestCoordinate) return false;
      image.push_back(value.narrow());
      return true;
    };
    if (generators_.empty()) {
      return ranges::all_of(shift, [&](Int entry) { return push(Integer(entry) * times); });
    }
    return ranges::all_of(forms_, [&](const Lattice::Form& form) {
      Integer value;
      for (int row = 0; row < rows_; ++row) value += form.coefficients[row] * shift[row];
      value *= times;
      return push(form.modulus.is_zero() ? value : modulo(value, form.modulus));
    });
  }

  void add_move(const Move& move, Int times) {
    control_.tick(20 + 10 * rows_ * (generators_.empty() ? 1 : static_cast<Int>(forms_.size())));
    if (!project(move.shift, times, image_)) {
      is_whole_ = false;
    } else if (ranges::any_of(image_, [](Int entry) { return entry != 0; })) {
      choices_.add_move(image_, move.cost * times);
      meanings_.emplace_back(&move, times);
    }
  }

  bool is_wanted(const Move& jump) {
    if (most_alike_ == kNoBound) return true;
    const auto [kind, is_new] = kinds_.find(hash_with(jump.cost, jump.shift), [&](int other) {
      return alike_[other].first->cost == jump.cost && alike_[other].first->shift == jump.shift;
    });
    if (is_new) alike_.emplace_back(&jump, 0);
    if (++alike_[kind].second <= most_alike_) return true;
    is_whole_ = false;
    left_out_alike_ = true;
    return false;
  }

  void add_copies(const Group& group) {
    const Int copies = movable_copies(group, around_.budget);
    is_whole_ &= copies <= kMostRepeats;
    for (Int copy = 1; copy <= std::min(copies, kMostRepeats); ++copy) {
      // Copies are alike, so the dearer moves can go to the first ones.
      for (const Move& jump : group.jumps) {
        if (affordable(jump, around_.budget) >= copy && is_wanted(jump)) add_move(jump, 1);
      }
      choices_.end_item();
    }
  }

  // More than this is never needed: in a finite group it goes round in a circle, and more slack
  // than the other moves can make up is of no use.
  Int most_useful(const Move& move, const std::vector<Int>& target) {
    const Int most = is_free(move, true) ? 0 : affordable(move, around_.budget);
    if (most <= 1) return most;
    if (!generators_.empty()) {
      if (!project(move.shift, 1, image_)) return most;
      Integer order = 1;
      for (std::size_t j = 0; j < forms_.size(); ++j) {
        if (image_[j] == 0) continue;
        if (forms_[j].modulus.is_zero()) return most;
        const Integer own = floor_div(forms_[j].modulus, gcd(forms_[j].modulus, image_[j]));
        order = lcm(order, own);
      }
      return std::min<Integer>(order - 1, most).narrow();
    }
    if (move.kind != Move::Kind::slack) return most;
    // The slack comes last, so the other moves are all there.
    const auto row =
        ranges::find_if(move.shift, [](Int entry) { return entry != 0; }) - move.shift.begin();
    const Int sign = move.shift[row];
    Integer needed = sign * target[row];
    for (int item = 0; item < choices_.items(); ++item) {
      Int against = 0;
      for (int i = choices_.first[item]; i < choices_.first[item + 1]; ++i) {
        if (meanings_[i].first->kind == Move::Kind::slack) continue;
        against = std::max(against, -sign * choices_.shift(i)[row]);
      }
      needed += against;
    }
    return std::clamp<Integer>(needed, 0, most).narrow();
  }

  // Every multiple up to `most` is a sum of some of 1, 2, 4, … and a remainder.
  void add_multiples(const Move& move, Int most) {
    for (Int piece = 1; most > 0; most -= piece, piece = piece > kLargest ? piece : 2 * piece) {
      piece = std::min(piece, most);
      add_move(move, piece);
      choices_.end_item();
    }
  }

  std::optional<MoveCounts> with_free_moves(MoveCounts counts) const {
    const std::size_t size = rows_ + generators_.size();
    IntegerVector rest = padded(around_.target, size);
    for (const auto& [move, times] : counts)
      subtract_multiple(rest, times, padded(move->shift, size));
    Lattice lattice(rows_);
    for (std::size_t i = 0; i < generators_.size(); ++i) {
      IntegerVector vector = padded(generators_[i]->shift, size);
      vector[rows_ + i] = 1;
      lattice.add(std::move(vector));
    }
    if (!lattice.reduce(rest, rows_)) return {};
    for (std::size_t i = 0; i < generators_.size(); ++i)
      counts.emplace_back(generators_[i], -rest[rows_ + i]);
    return counts;
  }

  const CheapMoves& around_;
  Freedom freedom_;
  Int most_alike_;
  Control& control_;
  int rows_;
  bool is_whole_;  // every solution within the budget has a counterpart among the choices
  std::vector<const Group*> exact_;
  std::vector<const Move*> repeated_, generators_;
  std::vector<Lattice::Form> forms_;
  Choices choices_;
  std::vector<std::pair<const Move*, Int>> meanings_;  // of each of the choices' moves
  std::vector<Int> image_;
  Interner kinds_;
  std::vector<std::pair<const Move*, Int>> alike_;  // a jump of each kind, and how many there are
  bool left_out_alike_ = false;
};

}  // namespace

bool has_plentiful_groups(const CheapMoves& around) {
  return ranges::any_of(around.groups,
                        [&](const Group& group) { return is_plentiful(group, around.budget); });
}

bool has_many_alike(const CheapMoves& around) {
  Interner kinds;
  int jumps = 0;
  for (const Group& group : around.groups) {
    for (const Move& jump : group.jumps) {
      kinds.find(hash_with(jump.cost, jump.shift), [](int) { return true; });
      ++jumps;
    }
  }
  return jumps > 2 * kinds.size();
}

bool has_plentiful_moves(const CheapMoves& around) {
  return ranges::any_of(around.slack, [](const Move& move) { return move.cost == 0; }) ||
         has_plentiful_groups(around);
}

Finding select_moves(const CheapMoves& around, Freedom freedom, Int enough, std::size_t most_states,
                     Int most_alike, Control& control) {
  return Selector(around, freedom, most_alike, control).run(enough, most_states);
}

}  // namespace nfold
