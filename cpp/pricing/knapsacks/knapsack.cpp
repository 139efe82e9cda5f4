#include "pricing/knapsacks/knapsack.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "pricing/knapsacks/knapsack_table.hpp"
#include "pricing/knapsacks/packing_rows.hpp"

namespace nfold {
namespace {

using knapsack::Item;
using knapsack::Row;
using knapsack::Table;

constexpr std::size_t kMostOthers = 100;      // trades rounds of pricing against the master's size
constexpr double kLargestListingTable = 4e6;  // cells
constexpr double kLeastPackedTable = 3000;    // cells; a smaller table is quicker than a search

class Knapsack : public OracleOf<Knapsack> {
 public:
  Knapsack(const Region& region, std::shared_ptr<const Row> row)
      : OracleOf(OracleKind::knapsack, region),
        row_(std::move(row)),
        capacity_(row_->capacity_for(region.b2[0])) {
    ++row_->users;
    const double cells = static_cast<double>(row_->items.size()) * static_cast<double>(capacity_);
    if (row_->sense == Sense::at_most && !row_->is_count && cells >= kLeastPackedTable)
      packing_ = PackingRows::of(region);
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
    any_point_ = row_->base;
    if (row_->sense == Sense::at_most) return true;
    const std::vector<double> zeros(width());
    const auto& table = Table<double>::shared(*row_, {zeros.data()});
    if (!table.is_reachable(table.best(capacity_))) return false;
    table.trace(capacity_, any_point_);
    return true;
  }

  template <class V>
  Minimum<V> find_minimum(const Objective<V>& objective, std::span<Int> x,
                          std::vector<Point>* others) const;
  template <class V>
  bool find_points(const Objective<V>& objective, const V& limit, std::size_t most,
                   std::vector<Point>& points) const;

 private:
  template <class V>
  Minimum<V> choose(const Objective<V>& objective, Point& start, std::span<Int> x) const;
  std::optional<Minimum<double>> pack(const Objective<double>& objective, std::span<Int> x,
                                      std::vector<Point>* others, Int& work) const;

  std::optional<PackingRows> packing_;
  std::shared_ptr<const Row> row_;
  Int capacity_;
};

// Takes the cheapest items. The second-best point swaps, drops or adds one at the edge.
template <class V>
Minimum<V> Knapsack::choose(const Objective<V>& objective, Point& start, std::span<Int> x) const {
  thread_local std::vector<std::pair<V, const Item*>> shared;
  std::vector<std::pair<V, const Item*>>& ranked = shared;
  ranked.clear();
  Int useful = 0;
  for (const Item& item : row_->items) {
    const V& weight = objective.linear[item.variable];
    useful += ranked.emplace_back(item.direction > 0 ? weight : -weight, &item).first < V(0);
  }
  const Int least = row_->sense == Sense::at_most ? 0 : capacity_;
  const Int most = row_->sense == Sense::at_least ? std::ssize(ranked) : capacity_;
  const auto edge = ranked.begin() + std::clamp(useful, least, most);
  const auto rest = edge + (edge != ranked.end());
  // One or two are found quickest by a scan.
  for (auto next = ranked.begin(); rest - ranked.begin() <= 2 && next != rest; ++next)
    std::iter_swap(next, std::min_element(next, ranked.end()));
  if (rest - ranked.begin() > 2) std::nth_element(ranked.begin(), rest - 1, ranked.end());
  double last = -HUGE_VAL, margin = HUGE_VAL;
  if (edge != ranked.begin()) {
    const V& dearest = std::max_element(ranked.begin(), edge)->first;
    last = approximate(dearest);
    if (edge != ranked.end()) margin = approximate(edge->first - dearest);
  }
  if (edge - ranked.begin() > least) margin = std::min(margin, -last);
  if (edge - ranked.begin() < most && edge != ranked.end())
    margin = std::min(margin, approximate(edge->first));
  for (const int k : row_->loose)
    margin = std::min(margin, std::abs(approximate(objective.linear[k])));
  for (auto taken = ranked.begin(); taken != edge; ++taken)
    start[taken->second->variable] += taken->second->direction;
  const V value = objective.of(start);
  if (margin > 0 || objective.of(x) > value) ranges::copy(start, x.begin());
  return {value, margin, (rest - ranked.begin() > 2 ? 12 : 5) * width()};
}

// Tries to do without the table, which takes a layer for each item that cannot repeat freely.
std::optional<Minimum<double>> Knapsack::pack(const Objective<double>& objective, std::span<Int> x,
                                              std::vector<Point>* others, Int& work) const {
  double table_work = 0;
  for (const Item& item : row_->items) {
    const bool is_useful = objective.linear[item.variable] * item.direction < 0;
    table_work += is_useful && !item.is_unlimited ? static_cast<double>(capacity_) : 0;
  }
  if (table_work < kLeastPackedTable * (others ? kMostOthers : 1)) return {};
  Minimum<double> minimum =
      packing_->minimize(objective, x, others, std::min(objective.patience, table_work / 2));
  minimum.work = work += minimum.work;
  if (minimum.doubt > 0 && table_work <= 2 * objective.patience) return {};
  return minimum;
}

template <class V>
Minimum<V> Knapsack::find_minimum(const Objective<V>& objective, std::span<Int> x,
                                  std::vector<Point>* others) const {
  thread_local Point start;
  start = row_->base;
  for (const int k : row_->loose) {
    const V& weight = objective.linear[k];
    start[k] = weight == V(0) ? x[k] : weight < V(0) ? region_.upper[k] : region_.lower[k];
  }
  if (row_->is_count && !others) return choose(objective, start, x);
  Int work = 3 * width();
  if constexpr (std::is_same_v<V, double>) {
    if (packing_) {
      if (auto minimum = pack(objective, x, others, work)) return std::move(*minimum);
    }
  }
  const Table<V>& table = Table<V>::shared(*row_, objective);
  const V value = objective.of(start) + table.best(capacity_);
  if (objective.of(x) > value) {
    ranges::copy(start, x.begin());
    table.trace(capacity_, x);
  }
  // The best points with one given item in them: together they price many rows in one round.
  std::vector<std::pair<V, const Item*>> ranked;
  for (const auto* entries : {&table.pooled(), &table.layers()}) {
    if (!others || row_->sense == Sense::at_least) break;
    for (const auto& [item, cost] : *entries) {
      const V& rest = table.best(capacity_ - item->size);
      if (table.is_reachable(rest)) ranked.emplace_back(rest + cost, item);
    }
  }
  ranges::sort(ranked);
  std::vector<bool> is_used(ranked.empty() ? 0 : width());
  for (const auto& [cost, item] : ranked) {
    if (others->size() >= kMostOthers) break;
    if (is_used[item->variable]) continue;
    Point other = start;
    other[item->variable] += item->direction;
    table.trace(capacity_ - item->size, other);
    if (!region_.is_within_bounds(other)) continue;
    for (int k = 0; k < width(); ++k) is_used[k] = is_used[k] || other[k] != start[k];
    others->push_back(std::move(other));
  }
  return {value, 0, table.work() / row_->users + work};
}

template <class V>
bool Knapsack::find_points(const Objective<V>& objective, const V& limit, std::size_t most,
                           std::vector<Point>& points) const {
  constexpr std::size_t kDeepest = 2000;  // of the recursion
  if (row_->items.size() + row_->loose.size() > kDeepest) return false;
  // A table with a layer for every item must be worth the points that are wanted.
  const double cells =
      static_cast<double>(row_->items.size()) * static_cast<double>(row_->capacity);
  if (cells > 1e6 + std::min(1e3 * static_cast<double>(most), kLargestListingTable)) return false;
  if (objective.control) objective.control->tick(static_cast<Int>(cells));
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
    const Item& item = *table.layers()[i].first;
    // Past the capacity the cost is linear in the amount, so the loop may stop at the first miss.
    const bool downwards = table.layers()[i].second < V(0) && row_->sense == Sense::at_least;
    for (Int turn = 0; turn <= item.most; ++turn) {
      const Int amount = downwards ? item.most - turn : turn, rest = table.rest(c, item, amount);
      if (rest < 0) break;
      const V left = budget - table.layers()[i].second * V(amount);
      if (!table.is_reachable(table.at(i, rest)) || table.at(i, rest) > left) {
        if (rest == 0 || downwards) break;
        continue;
      }
      x[item.variable] = row_->base[item.variable] + item.direction * amount;
      if (!again(again, i, rest, left)) return false;
    }
    return true;
  };
  return vary_items(vary_items, table.layers().size(), capacity_, limit - objective.of(x));
}

}  // namespace

Attempt try_knapsack(const Region& region, double most_cells, const Oracle* relative) {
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
