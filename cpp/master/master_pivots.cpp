// The master's primal simplex, and the dual simplex that repairs it after copies are taken out.
#include <algorithm>
#include <cmath>

#include "master/master.hpp"
#include "support/hash.hpp"

namespace nfold {
namespace {

constexpr double kPivotTolerance = 1e-8;   // relative to the largest rate
constexpr double kPrimalTolerance = 1e-9;  // in units of a row
constexpr double kRepairTolerance = 1e-5;  // above all that the nudges below add up to

// A variable at zero is nudged up by about this much, so that no pivot is degenerate.
constexpr double kNudge = 1e-8;

// In exact numbers, Bland's rule takes over after this many degenerate pivots, and cannot cycle.
constexpr Int kDegenerateRun = 20;

// Long steps pay from this many bricks for each row on. They need about kStepsPerRow × (r + 1).
constexpr int kBricksPerRowForLongSteps = 8, kMostRowsForLongSteps = 32, kStepsPerRow = 4;
constexpr double kWorkPerNewColumn = 1000;  // of the primal simplex, at best

constexpr int kPivotsPerPause = 256;

}  // namespace

// Looks at a window of the columns, which moves on with each call, and further only if it must.
// The window takes about as long as a pivot.
template <class N>
int Master<N>::choose_entering(bool takes_first, Control& control) {
  const std::size_t window = takes_first ? priced_.size() : 16 + 2 * rows_;
  int best = -1;
  double best_score = 0;
  std::size_t seen = 0;
  Int entries = 0;
  const Int most_entries = takes_first || kIsExact ? kNoBound : factor_->work() / 2 + 200;
  for (; seen < priced_.size() && (best < 0 || (seen < window && entries < most_entries)); ++seen) {
    if (++next_priced_ >= priced_.size()) next_priced_ = 0;
    const int index = priced_[next_priced_];
    const Column& column = columns_[index];
    if (column.is_basic) continue;
    entries += column.size;
    const N reduced = reduced_cost(index);
    if (!(reduced < N(0))) continue;
    const double score =
        takes_first ? 1.0 / (1 + index) : -approximate(reduced) / working_norm(index);
    if (best >= 0 && score <= best_score) continue;
    if (!is_attractive(reduced, column.cost, column.brick, column.norm)) continue;
    best = index;
    best_score = score;
  }
  control.tick(static_cast<Int>(seen) * (kIsExact ? 300 : 6) + entries + 100 + 3 * factor_->work());
  return best;
}

template <class N>
void Master<N>::collect_blockers(int entering) {
  blockers_.clear();
  const auto add_to_key = [&](int index, const N& rate, double norm) {
    if (index == kFree) return;
    BrickState& brick = bricks_[index];
    if (brick.blocker < 0) {
      brick.blocker = static_cast<int>(blockers_.size());
      blockers_.push_back({-1, index, &brick.key_value, N(0), norm});
    }
    blockers_[brick.blocker].rate += rate;
  };
  add_to_key(brick_of(entering), N(1), working_norm(entering));
  for (int i = 0; i < rows_; ++i) {
    if (solved_[i] == N(0)) continue;
    const double norm = working_norm(basic_[i]);
    blockers_.push_back({i, brick_of(basic_[i]), &values_[i], solved_[i], norm});
    add_to_key(brick_of(basic_[i]), -solved_[i], norm);
  }
  for (const Blocker& blocker : blockers_) {
    if (blocker.position < 0) bricks_[blocker.brick].blocker = -1;
  }
}

template <class N>
auto Master<N>::choose_leaving([[maybe_unused]] bool takes_first) -> const Blocker* {
  const Blocker* best = nullptr;
  if constexpr (kIsExact) {
    const auto rank = [&](const Blocker& blocker) {
      const int column = blocker.position < 0 ? key_of(blocker.brick) : basic_[blocker.position];
      return std::pair(*blocker.value / blocker.rate, column);
    };
    for (const Blocker& blocker : blockers_) {
      if (blocker.rate > N(0) && (!best || rank(blocker) < rank(*best))) best = &blocker;
    }
  } else {
    // Harris's test: of those that block within the tolerance, the largest pivot.
    double largest = 0, longest = HUGE_VAL, best_size = 0;
    for (const Blocker& blocker : blockers_) {
      largest = std::max(largest, std::abs(blocker.rate) * blocker.norm);
    }
    const auto blocks = [&](const Blocker& blocker) {
      // A key on its own leaves without a change of the basis, so any pivot will do.
      const bool is_alone = blocker.position < 0 && bricks_[blocker.brick].members == 0;
      return is_alone || blocker.rate * blocker.norm > kPivotTolerance * largest;
    };
    for (Blocker& blocker : blockers_) {
      if (!blocks(blocker)) continue;
      if (*blocker.value * blocker.norm < kNudge) {
        *blocker.value =
            kNudge * (1 + 9 * scatter(pivots_, &blocker - blockers_.data())) / blocker.norm;
      }
      longest =
          std::min(longest, (*blocker.value + kPrimalTolerance / blocker.norm) / blocker.rate);
    }
    for (const Blocker& blocker : blockers_) {
      if (!blocks(blocker) || *blocker.value / blocker.rate > longest) continue;
      if (blocker.rate * blocker.norm > best_size) {
        best_size = blocker.rate * blocker.norm;
        best = &blocker;
      }
    }
  }
  return best;
}

template <class N>
bool Master<N>::primal_pivot(int entering, bool takes_first) {
  solve_for(entering);
  collect_blockers(entering);
  const Blocker* const leaving = choose_leaving(takes_first);
  if (!leaving) {
    endless_ = {{entering, N(1)}};
    for (int i = 0; i < rows_; ++i) {
      if (solved_[i] < N(0)) endless_.push_back({basic_[i], -solved_[i]});
    }
    return false;
  }
  const N step = *leaving->value / leaving->rate;
  assert(!kIsExact || !(step < N(0)));
  degenerate_run_ = step == N(0) ? degenerate_run_ + 1 : 0;
  for (const Blocker& blocker : blockers_) *blocker.value -= step * blocker.rate;
  int position = leaving->position;
  if (position < 0 && bricks_[leaving->brick].members == 0) {
    BrickState& brick = bricks_[leaving->brick];
    columns_[brick.key].is_basic = false;
    columns_[entering].is_basic = true;
    set_key(leaving->brick, entering);
    brick.key_value = brick.count;
    return true;
  }
  if (position < 0) {
    position = make_key_basic(leaving->brick);
    solved_[position] = leaving->rate;
  }
  exchange(position, entering, step);
  return true;
}

// The position of the basic variable that is furthest below zero, or -1.
template <class N>
int Master<N>::most_negative() {
  double worst = -kRepairTolerance - 100 * noise_;
  int position = -1, key_brick = kFree;
  for (int i = 0; i < rows_; ++i) {
    const int brick = brick_of(basic_[i]);
    const double norm = working_norm(basic_[i]), own = approximate(values_[i]) * norm;
    const double key = brick == kFree ? 0 : approximate(key_value(brick)) * norm;
    if (std::min(own, key) >= worst) continue;
    worst = std::min(own, key);
    position = i;
    key_brick = key < own ? brick : kFree;
  }
  return key_brick == kFree ? position : make_key_basic(key_brick);
}

template <class N>
int Master<N>::choose_dual_entering(int position) {
  std::vector<N> row(rows_);
  row[position] = 1;
  factor_->solve_transposed(row);
  const auto in_row = [&](int column) {
    N sum = 0;
    for (const auto& [index, value] : terms(column)) sum += row[index] * value;
    return approximate(sum);
  };
  struct Candidate {
    int column;
    double rate, reduced;  // both for a column of length one
  };
  std::vector<Candidate> candidates;
  double largest = 0, longest = HUGE_VAL;
  const int own_brick = brick_of(basic_[position]);
  const double own_key = own_brick == kFree ? 0 : in_row(key_of(own_brick));
  for (const int column : priced_) {
    if (is_basic(column)) continue;
    const int brick = brick_of(column);
    const double key = brick == own_brick ? own_key : brick == kFree ? 0 : in_row(key_of(brick));
    const double rate = key - in_row(column);
    if (rate <= 1e-9) continue;
    const double norm = working_norm(column);
    candidates.push_back(
        {column, rate / norm, std::max(0.0, approximate(reduced_cost(column))) / norm});
    largest = std::max(largest, rate / norm);
  }
  std::erase_if(candidates, [&](const Candidate& c) { return c.rate < 1e-6 * largest; });
  for (Candidate& candidate : candidates) {
    candidate.reduced += 1e-9 * price_scale_ * scatter(pivots_, candidate.column);
    longest = std::min(longest, (candidate.reduced + 1e-8 * price_scale_) / candidate.rate);
  }
  Candidate best{-1, 0, 0};
  for (const Candidate& candidate : candidates) {
    if (candidate.reduced / candidate.rate <= longest && candidate.rate > best.rate)
      best = candidate;
  }
  return best.column;
}

template <class N>
void Master<N>::restore_feasibility(Control& control) {
  for (int left = 100 + 5 * rows_;; --left) {
    compute_values();
    const int position = most_negative();
    if (position < 0) return;
    control.tick(12 * static_cast<Int>(priced_.size()) + 5 * factor_->work());
    const int entering = left > 0 ? choose_dual_entering(position) : -1;
    if (entering >= 0) solve_for(entering);
    if (entering < 0 || !(solved_[position] < N(0))) {
      start_afresh();
      return compute_duals();
    }
    ++pivots_;
    exchange(position, entering, N(0));
  }
}

template <class N>
auto Master<N>::optimize(Control& control, const std::function<void()>& meanwhile) -> Status {
  compute_duals();
  if (values_are_stale_) restore_feasibility(control);
  const Int last_pivot = pivots_ + 1000 + 100 * static_cast<Int>(rows_ + priced_.size());
  // The primal simplex gets as much work as starting again with long steps would take.
  double turn = Control::kNoLimit;
  const auto new_columns = columns_.size() - std::exchange(optimized_columns_, columns_.size());
  if (rows_ <= kMostRowsForLongSteps && std::ssize(bricks_) >= kBricksPerRowForLongSteps * rows_) {
    const auto work = static_cast<double>(long_step_work() * kStepsPerRow * (rows_ + 1));
    turn = kWorkPerNewColumn * static_cast<double>(new_columns) > work ? 0 : control.work() + work;
  }
  for (int repairs = 0, turns = 0;;) {
    if constexpr (!kIsExact) {
      if (control.work() >= turn) {
        turn = Control::kNoLimit;
        take_long_steps(control);
      }
    }
    if (meanwhile && ++turns % kPivotsPerPause == 0) meanwhile();
    const bool takes_first = kIsExact && degenerate_run_ > kDegenerateRun;
    const int entering = choose_entering(takes_first, control);
    if (entering >= 0) {
      if (++pivots_ > last_pivot && !kIsExact) return Status::stalled;
      if (!primal_pivot(entering, takes_first)) return Status::unbounded;
      continue;
    }
    if (kIsExact) return Status::optimal;
    // This takes back the nudges and the rounding errors.
    const Int version = duals_version_;
    restore_feasibility(control);
    if (version == duals_version_) return Status::optimal;
    if (++repairs > 10) return Status::stalled;
  }
}

template Master<double>::Status Master<double>::optimize(Control&, const std::function<void()>&);
template Master<Rational>::Status Master<Rational>::optimize(Control&,
                                                             const std::function<void()>&);

}  // namespace nfold
