#include "bricks/knapsack.hpp"

#include <algorithm>
#include <numeric>

#include "bricks/memo.hpp"

namespace nfold {
namespace {

// Each variable is measured from the bound at which it adds least to the row, so that the row
// reads Σ size × amount (sense) capacity with positive sizes and 0 <= amount <= most.
struct Item {
  int variable;
  Int size, most;
  int direction;      // of the variable as the amount grows
  bool is_unlimited;  // no best point is held back by `most`
};

// The row in that form. Covers with a smaller demand can share it.
struct Row {
  explicit Row(const Region& region);

  // The capacity that stands for a right-hand side.
  Int capacity_for(Int b2) const {
    const Int rest = b2 - used_by_base;
    if (sense == Sense::at_least) return static_cast<Int>(ceil_div(std::max<Int>(rest, 0), unit));
    if (sense == Sense::at_most) return static_cast<Int>(floor_div(std::min(rest, total), unit));
    return rest % unit == 0 ? rest / unit : -1;
  }

  Sense sense;
  Point base;  // all amounts zero
  Int used_by_base = 0, total = 0, unit = 0, capacity = 0;
  std::vector<Item> items;  // the unlimited ones first, by size
  std::vector<int> loose;   // the variables that the row does not mention
  std::uint64_t family = new_family();
  mutable Int users = 0;
};

Row::Row(const Region& region) : sense(region.sense(0)), base(region.lower) {
  for (int k = 0; k < region.width(); ++k) {
    const Int range = region.upper[k] - region.lower[k];
    const Int a = region.A2().column(k).empty() ? 0 : region.A2().column(k)[0].value;
    if (a < 0) base[k] = region.upper[k];
    used_by_base += a * base[k];
    if (range == 0) continue;
    if (a == 0) loose.push_back(k);
    if (a != 0) items.push_back({k, magnitude(a), range, a > 0 ? 1 : -1, false});
    total += magnitude(a) * range;
    unit = std::gcd(unit, a);
  }
  unit = std::max<Int>(unit, 1);
  capacity = capacity_for(region.b2[0]);
  for (Item& item : items) {
    item.size /= unit;
    item.is_unlimited = sense == Sense::at_least ? item.most * item.size >= capacity
                                                 : (item.most + 1) * item.size > capacity;
    if (sense != Sense::at_least) item.most = std::min(item.most, capacity / item.size);
  }
  std::erase_if(items, [](const Item& item) { return item.most <= 0; });
  std::ranges::stable_sort(
      items, {}, [](const Item& item) { return std::pair(!item.is_unlimited, item.size); });
}

// Entry (i, c) is the least cost at which the first i items kept meet a capacity of c.
template <class V>
class Table {
 public:
  // This thread's table for these costs, without the items that no best point needs.
  static const Table& shared(const Row& row, const Objective<V>& objective) {
    thread_local Table table;
    thread_local Memo<V> memo;
    if (!memo.holds(row.family, objective.linear, static_cast<int>(row.base.size()))) {
      table.fill(row, objective, true);
      memo.filled(row.family);
    }
    return table;
  }

  void fill(const Row& row, const Objective<V>& objective, bool drop_dominated) {
    row_ = &row;
    length_ = row.capacity + 1;
    kept_.clear();
    reachable_ = 0;
    all_free_ = true;
    std::vector<V> costs;
    costs.reserve(row.items.size());
    for (const Item& item : row.items) {
      costs.push_back(objective.linear[item.variable] * V(item.direction));
      reachable_ += magnitude(costs.back()) * V(item.most);
    }
    cells_.assign(length_, row.sense == Sense::at_most ? V(0) : V(4) * reachable_ + V(4));
    cells_[0] = 0;
    const std::vector<bool> outdone = outdone_by_larger(costs);
    for (std::size_t i = 0; i < costs.size(); ++i) {
      if (drop_dominated && (outdone[i] || is_useless(row.items[i], costs[i]))) continue;
      add(row.items[i], costs[i]);
    }
  }

  std::size_t size() const { return kept_.size(); }
  const Item& item(std::size_t i) const { return *kept_[i].first; }
  const V& cost(std::size_t i) const { return kept_[i].second; }
  const V& at(std::size_t i, Int c) const { return cells_[i * length_ + c]; }
  bool is_reachable(const V& value) const { return value <= reachable_; }
  Int work() const { return static_cast<Int>(cells_.size() + 8 * row_->items.size()); }

  // The capacity that is left for the earlier items, or -1 if the amount does not fit.
  Int rest(Int c, const Item& taken, Int amount) const {
    const Int left = c - taken.size * amount;
    return left >= 0 ? left : row_->sense == Sense::at_least ? 0 : -1;
  }

  // Adds to x the amounts behind entry (size(), c).
  void trace(Int c, Point& x) const {
    for (std::size_t i = size(); i-- > 0;) {
      const Item& taken = item(i);
      Int amount = 0;
      while (at(i, rest(c, taken, amount)) + cost(i) * V(amount) != at(i + 1, c)) {
        // Once a cover is met, only the largest amount can be better.
        amount = amount * taken.size >= c ? taken.most : amount + 1;
      }
      x[taken.variable] += taken.direction * amount;
      c = rest(c, taken, amount);
    }
  }

 private:
  bool is_cover() const { return row_->sense == Sense::at_least; }
  bool repeats_freely(const Item& item, const V& cost) const {
    return item.is_unlimited && !(is_cover() && cost < V(0));
  }

  // In a cover, an unlimited item replaces any smaller one that costs as much.
  std::vector<bool> outdone_by_larger(const std::vector<V>& costs) const {
    std::vector<bool> outdone(costs.size());
    const V* cheapest = nullptr;
    for (std::size_t i = costs.size(); is_cover() && i-- > 0;) {
      if (!repeats_freely(row_->items[i], costs[i])) continue;
      outdone[i] = cheapest && *cheapest <= costs[i];
      if (!outdone[i]) cheapest = &costs[i];
    }
    return outdone;
  }

  // While all items so far repeat freely, they can replace any that they match in cost.
  bool is_useless(const Item& item, const V& cost) const {
    if (row_->sense == Sense::at_most && cost >= V(0)) return true;
    if (!all_free_ || !repeats_freely(item, cost)) return false;
    return at(size(), std::min(item.size, length_ - 1)) <= cost;
  }

  void add(const Item& item, const V& cost) {
    kept_.emplace_back(&item, cost);
    cells_.resize(cells_.size() + length_);
    V* const row = &cells_[cells_.size() - length_];
    std::copy_n(row - length_, length_, row);
    if (repeats_freely(item, cost)) {
      const Int size = std::min(item.size, length_);
      for (Int c = 1; is_cover() && c < size; ++c) row[c] = std::min(row[c], row[0] + cost);
      for (Int from = size; from < length_; from += size) {
        improve(row + from, row + from - size, std::min(size, length_ - from), cost);
      }
      return;
    }
    all_free_ = false;
    // Every amount up to `most` is a sum of some of these pieces.
    for (Int piece = 1, left = item.most; left > 0; left -= piece, piece *= 2) {
      piece = std::min(piece, left);
      const Int size = std::min(item.size * piece, length_);
      const V price = cost * V(piece);
      for (Int c = length_ - 1; c >= size; --c) row[c] = std::min(row[c], row[c - size] + price);
      for (Int c = size - 1; is_cover() && c >= 0; --c) row[c] = std::min(row[c], row[0] + price);
    }
  }

  static void improve(V* to, const V* from, Int count, const V cost) {
    for (Int c = 0; c < count; ++c) to[c] = std::min(to[c], from[c] + cost);
  }

  const Row* row_ = nullptr;
  Int length_ = 0;
  std::vector<V> cells_;
  std::vector<std::pair<const Item*, V>> kept_;
  V reachable_ = 0;  // no true entry is larger, and every other one is
  bool all_free_ = true;
};

class Knapsack : public DomainOf<Knapsack> {
 public:
  Knapsack(const Region& region, std::shared_ptr<const Row> row)
      : DomainOf(region), row_(std::move(row)), capacity_(row_->capacity_for(region.b2[0])) {
    ++row_->users;
  }

  // The row, if a brick with this region can share it.
  std::shared_ptr<const Row> row_for(const Region& other) const {
    const bool fits = row_->sense == Sense::at_least && other.shape == region_.shape &&
                      other.lower == region_.lower && other.upper == region_.upper &&
                      row_->capacity_for(other.b2[0]) <= row_->capacity;
    return fits ? row_ : nullptr;
  }

  bool find_any_point() {
    if (capacity_ < 0) return false;
    const std::vector<double> zeros(width());
    const auto& table = Table<double>::shared(*row_, {zeros.data()});
    if (!table.is_reachable(table.at(table.size(), capacity_))) return false;
    table.trace(capacity_, any_point_ = row_->base);
    return true;
  }

  template <class V>
  Minimum<V> find_minimum(const Objective<V>& objective, std::span<Int> x,
                          std::vector<Point>* others) const;
  template <class V>
  bool find_points(const Objective<V>& objective, const V& limit, std::size_t most,
                   std::vector<Point>& points) const;

 private:
  std::shared_ptr<const Row> row_;
  Int capacity_;
};

template <class V>
Minimum<V> Knapsack::find_minimum(const Objective<V>& objective, std::span<Int> x,
                                  std::vector<Point>* others) const {
  const Table<V>& table = Table<V>::shared(*row_, objective);
  Point start = row_->base;
  for (const int k : row_->loose) {
    const V& weight = objective.linear[k];
    start[k] = weight == V(0) ? x[k] : weight < V(0) ? region_.upper[k] : region_.lower[k];
  }
  const V value = objective.of(start) + table.at(table.size(), capacity_);
  if (objective.of(x) > value) {
    Point best = start;
    table.trace(capacity_, best);
    std::ranges::copy(best, x.begin());
  }
  // The best point with each item in it: together they price many rows in one round.
  for (std::size_t i = 0; others && row_->sense != Sense::at_least && i < table.size(); ++i) {
    const Item& item = table.item(i);
    const Int rest = table.rest(capacity_, item, 1);
    if (!table.is_reachable(table.at(table.size(), rest))) continue;
    Point other = start;
    other[item.variable] += item.direction;
    table.trace(rest, other);
    if (region_.is_within_bounds(other)) others->push_back(std::move(other));
  }
  return {value, 0, table.work() / row_->users + width()};
}

template <class V>
bool Knapsack::find_points(const Objective<V>& objective, const V& limit, std::size_t most,
                           std::vector<Point>& points) const {
  constexpr std::size_t kDeepest = 2000;  // of the recursion
  if (row_->items.size() + row_->loose.size() > kDeepest) return false;
  Table<V> table;
  table.fill(*row_, objective, false);
  Point x = row_->base;
  for (const int k : row_->loose) x[k] = objective.linear[k] < V(0) ? region_.upper[k] : x[k];
  // `spare` is how much more than the least cost a point may still spend.
  const auto vary_loose = [&](const auto& again, std::size_t i, V spare) -> bool {
    if (i == row_->loose.size()) return points.size() < most && (points.push_back(x), true);
    const int k = row_->loose[i];
    const Int from = x[k], step = objective.linear[k] < V(0) ? -1 : 1;
    for (; x[k] >= region_.lower[k] && x[k] <= region_.upper[k] && spare >= V(0); x[k] += step) {
      if (!again(again, i + 1, spare)) return false;
      spare -= magnitude(objective.linear[k]);
    }
    x[k] = from;
    return true;
  };
  const auto vary_items = [&](const auto& again, std::size_t i, Int c, const V& budget) -> bool {
    if (i-- == 0) return vary_loose(vary_loose, 0, budget);
    const Item& item = table.item(i);
    // Past the capacity the cost is linear in the amount, so the loop may stop at the first miss.
    const bool downwards = table.cost(i) < V(0) && row_->sense == Sense::at_least;
    for (Int turn = 0; turn <= item.most; ++turn) {
      const Int amount = downwards ? item.most - turn : turn, rest = table.rest(c, item, amount);
      if (rest < 0) break;
      const V left = budget - table.cost(i) * V(amount);
      if (!table.is_reachable(table.at(i, rest)) || table.at(i, rest) > left) {
        if (rest == 0 || downwards) break;
        continue;
      }
      x[item.variable] = row_->base[item.variable] + item.direction * amount;
      if (!again(again, i, rest, left)) return false;
    }
    return true;
  };
  return vary_items(vary_items, table.size(), capacity_, limit - objective.of(x));
}

}  // namespace

Attempt try_knapsack(const Region& region, double most_cells, const Domain* relative) {
  if (region.rows() != 1 || region.has_squares) return {};
  const auto* known = dynamic_cast<const Knapsack*>(relative);
  std::shared_ptr<const Row> row = known ? known->row_for(region) : nullptr;
  if (!row) {
    if (!region.fits_int()) return {};
    row = std::make_shared<Row>(region);
    if ((row->items.size() + 1.0) * (row->capacity + 1.0) > most_cells) return {};
  }
  auto knapsack = std::make_shared<Knapsack>(region, std::move(row));
  if (!knapsack->find_any_point()) return {nullptr, true};
  return {std::move(knapsack)};
}

}  // namespace nfold
