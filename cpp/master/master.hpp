// The master LP: how many copies of each brick take each known point.
//
// A simplex method with generalised upper bounds (Dantzig and Van Slyke). Each brick has one key
// column, which takes the copies that its other columns leave. So the basis has r columns, each a
// difference from its key, however many bricks there are.
//
// N is double, with tolerances, or Rational, with none.
#pragma once

#include <span>
#include <vector>

#include "master/factor.hpp"
#include "master/master_lp.hpp"
#include "support/control.hpp"
#include "support/rational.hpp"

namespace nfold {

template <class N>
class Master {
 public:
  static constexpr bool kIsExact = !std::is_same_v<N, double>;
  static constexpr int kFree = -1;  // the brick of a column that belongs to none

  enum class Status { optimal, unbounded, stalled };

  // Columns 2j and 2j + 1 are the artificial ones ±e_j, so there is always a solution. Column
  // 2r + i is the first key of brick i, and is zero. `price_scale` sets the tolerances.
  Master(std::vector<N> rhs, const std::vector<N>& counts, double price_scale);

  int add(int brick, const Terms<N>& terms, N cost);
  void set_cost(int column, N cost) { columns_[column].cost = std::move(cost); }

  // Whether a column would lower the objective at the current duals.
  bool improves(int brick, const Terms<N>& terms, const N& cost);

  // Takes copies at this column out of the LP, or puts them back if negative.
  void take(int column, const N& copies);

  // Stops pricing the columns that are furthest from entering, if there are more than `most`.
  void forget_beyond(std::size_t most);

  // The priced columns of least reduced cost.
  std::vector<int> cheapest(std::size_t most);

  // `meanwhile` is called now and then if it takes long.
  Status optimize(Control& control, const std::function<void()>& meanwhile = {});

  const std::vector<N>& duals() const { return duals_; }
  int brick_of(int column) const { return columns_[column].brick; }
  int key_of(int brick) const { return bricks_[brick].key; }
  const N& key_value(int brick) const { return bricks_[brick].key_value; }
  const std::vector<int>& basic() const { return basic_; }
  const std::vector<N>& values() const { return values_; }  // of the basic columns
  bool is_basic(int column) const { return columns_[column].is_basic; }
  bool is_artificial(int column) const { return column < 2 * rows_; }
  bool uses_artificials() const;
  N objective() const;
  MasterLp written_out() const;

  // After "unbounded": the columns and their rates along which the objective falls for ever.
  const Terms<N>& endless_direction() const { return endless_; }

 private:
  struct Column {
    N cost;
    std::size_t first;
    int size, brick;
    double norm;
    bool is_basic = false;  // keys are too
    bool is_priced = true;
  };

  struct BrickState {
    int key;
    N count, key_value;
    int members = 0;  // its basic columns other than the key
    N net = 0;        // the key's cost less its price at the duals numbered `net_version`
    Int net_version = -1;
    int blocker = -1;  // its key's place in blockers_, while they are collected
  };

  // A basic variable, and how fast it falls as the entering one grows.
  struct Blocker {
    int position, brick;  // position -1 stands for the brick's key
    N* value;
    N rate;
    double norm;
  };

  std::span<const Term<N>> terms(int column) const {
    return {terms_.data() + columns_[column].first,
            static_cast<std::size_t>(columns_[column].size)};
  }
  void add_column_to(std::vector<N>& vector, int column, const N& factor) const;
  double working_norm(int column) const;

  N net_cost(int column) const {
    N net = columns_[column].cost;
    for (const auto& [row, value] : terms(column)) net -= duals_[row] * value;
    return net;
  }
  const N& key_net(int index) {
    BrickState& brick = bricks_[index];
    if (std::exchange(brick.net_version, duals_version_) != duals_version_) {
      brick.net = net_cost(brick.key);
    }
    return brick.net;
  }
  N reduced_cost(int column) {
    const int brick = brick_of(column);
    return brick == kFree ? net_cost(column) : net_cost(column) - key_net(brick);
  }
  bool is_attractive(const N& reduced, const N& cost, int brick, double norm) const;

  void start_afresh();
  bool refactorize();
  void compute_values();
  void compute_duals();
  void solve_for(int column);
  void set_key(int brick, int column);
  int make_key_basic(int brick);
  void exchange(int position, int entering, const N& step);

  int choose_entering(bool takes_first, Control& control);
  void collect_blockers(int entering);
  const Blocker* choose_leaving(bool takes_first);
  bool primal_pivot(int entering, bool takes_first);

  int most_negative();
  int choose_dual_entering(int position);
  void restore_feasibility(Control& control);

  // Only for doubles.
  struct Entries;
  Entries entries() const;
  void move_to(int column);
  bool go_to_corner();
  int long_step(Entries& all, double missing, double tolerance);
  void take_long_steps(Control& control);
  Int long_step_work() const {
    return static_cast<Int>(priced_.size() + bricks_.size()) * (8 + rows_ / 2) + 500;
  }

  int rows_;
  double price_scale_, dual_size_ = 0, noise_ = 0;
  std::vector<Column> columns_;
  Terms<N> terms_, endless_;
  std::vector<int> priced_;  // the columns that may enter
  std::size_t next_priced_ = 0, optimized_columns_ = 0;
  std::vector<BrickState> bricks_;
  std::vector<N> rhs_;  // less what the keys would use with all their copies
  std::vector<int> basic_;
  std::vector<N> values_, duals_, solved_;
  std::vector<Blocker> blockers_;
  std::unique_ptr<Factor<N>> factor_;
  Int duals_version_ = 0, pivots_ = 0, degenerate_run_ = 0;
  bool values_are_stale_ = false;
};

template <>
void Master<double>::take_long_steps(Control& control);

}  // namespace nfold
