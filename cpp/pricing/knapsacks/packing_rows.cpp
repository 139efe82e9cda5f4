#include "pricing/knapsacks/packing_rows.hpp"

#include <bit>
#include <map>

#include "pricing/knapsacks/multi_packing.hpp"

namespace nfold {
namespace {

constexpr std::size_t kMostCapacities = 32;  // beyond them the LP bounds better
constexpr int kMostPieces = 3000;  // a search with several rows keeps a list of them at each depth

// Further points come from the items that the earlier ones leave, while they are nearly as good.
constexpr std::size_t kMostOthers = 100;
constexpr double kPatienceForOthers = 1e4, kShareOfProfit = 0.9;

}  // namespace

// `room` receives what each row has left at the base. False if that is no point, or a variable has
// no bound at which it takes least room.
bool PackingRows::find_items(const Region& region, std::vector<Int>& room) {
  const auto sign = [&](int row) { return -static_cast<int>(region.sense(row)); };
  for (int row = 0; row < region.rows(); ++row) room.push_back(sign(row) * region.b2[row]);
  base_ = region.lower;
  for (int k = 0; k < region.width(); ++k) {
    Item item{k, 0, region.upper[k] - region.lower[k]};
    for (const auto& [row, value] : region.A2().column(k)) {
      const int direction = sign(row) * value > 0 ? 1 : -1;
      if (std::exchange(item.direction, direction) == -direction && item.most > 0) return false;
    }
    if (item.direction < 0) base_[k] = region.upper[k];
    if (item.most > 0) items_.push_back(item);
    for (const auto& [row, value] : region.A2().column(k))
      room[row] -= sign(row) * value * base_[k];
  }
  if (*ranges::min_element(room) < 0) return false;
  for (Item& item : items_) {
    for (const auto& [row, value] : region.A2().column(item.variable))
      item.most = std::min(item.most, room[row] / magnitude(value));
  }
  std::erase_if(items_, [](const Item& item) { return item.most == 0; });
  return true;
}

// Into capacities, conflicts, and rows that always hold. False if there are too many capacities.
bool PackingRows::sort_rows(const Region& region, const std::vector<Int>& room) {
  struct Row {
    std::vector<int> items;
    Int all = 0, least = kLargest, second = kLargest;  // of their sizes
    int place = -1;
  };
  std::vector<Row> rows(region.rows());
  for (int i = 0; i < std::ssize(items_); ++i) {
    for (const auto& [index, value] : region.A2().column(items_[i].variable)) {
      Row& row = rows[index];
      const Int size = magnitude(value);
      row.items.push_back(i);
      row.all += size * items_[i].most;
      for (Int unit = 0; unit < std::min<Int>(2, items_[i].most); ++unit) {
        row.second = std::min(row.second, std::max(size, row.least));
        row.least = std::min(row.least, size);
      }
    }
  }
  for (int index = 0; index < region.rows(); ++index) {
    Row& row = rows[index];
    if (region.rows() > 1 && row.all <= room[index]) continue;
    if (region.rows() > 1 && row.least + row.second > room[index]) {
      if (!conflicts_) conflicts_.emplace(static_cast<int>(items_.size()));
      conflicts_->add_clique(row.items);
      continue;
    }
    row.place = static_cast<int>(capacities_.size());
    capacities_.push_back(room[index]);
  }
  if (capacities_.size() > kMostCapacities) return false;
  sizes_.resize(items_.size() * capacities_.size());
  for (std::size_t i = 0; i < items_.size(); ++i) {
    for (const auto& [index, value] : region.A2().column(items_[i].variable)) {
      if (rows[index].place >= 0)
        sizes_[i * capacities_.size() + rows[index].place] = magnitude(value);
    }
  }
  return true;
}

bool PackingRows::take(const Region& region) {
  std::vector<Int> room;
  if (!find_items(region, room)) return false;
  int pieces = 0;
  for (const Item& item : items_)
    pieces += static_cast<int>(std::bit_width(static_cast<std::uint64_t>(item.most)));
  return (region.rows() == 1 || pieces <= kMostPieces) && sort_rows(region, room);
}

// False if an equation says anything else than that two variables are equal.
bool PackingRows::find_ties(const Region& region) {
  std::vector<std::vector<Matrix::Entry>> equations(region.rows());
  for (int k = 0; k < region.width(); ++k) {
    for (const auto& [row, value] : region.A2().column(k)) {
      if (region.sense(row) != Sense::equal) continue;
      if (equations[row].size() == 2) return false;
      equations[row].push_back({k, value});
    }
  }
  std::vector<int> leader(region.width());
  std::iota(leader.begin(), leader.end(), 0);
  for (int row = 0; row < region.rows(); ++row) {
    if (region.sense(row) != Sense::equal) continue;
    const std::vector<Matrix::Entry>& terms = equations[row];
    if (terms.size() != 2 || terms[0].value != -terms[1].value || region.b2[row] != 0) return false;
    ranges::replace(leader, int{leader[terms[0].row]}, int{leader[terms[1].row]});
  }
  for (int k = 0; k < region.width(); ++k) {
    if (leader[k] != k) ties_.emplace_back(k, leader[k]);
  }
  return true;
}

std::optional<PackingRows> PackingRows::of(const Region& region) {
  PackingRows rows;
  if (region.rows() == 0) return {};
  if (ranges::count(region.shape->sense, Sense::equal) == 0)
    return rows.take(region) ? std::optional(std::move(rows)) : std::nullopt;
  if (!rows.find_ties(region)) return {};
  // The variable that stands for others gets their entries, and in the equations those cancel.
  Matrix A2(region.rows());
  Shape shape{&A2, region.shape->sense};
  Region merged{&shape, region.b2, region.lower, region.upper};
  std::vector<std::map<int, Int>> columns(region.width());
  for (int k = 0; k < region.width(); ++k) {
    for (const auto& [row, value] : region.A2().column(k)) columns[k][row] = value;
  }
  for (const auto& [k, leader] : rows.ties_) {
    for (const auto& [row, value] : std::exchange(columns[k], {})) columns[leader][row] += value;
    merged.lower[leader] = std::max(merged.lower[leader], std::exchange(merged.lower[k], 0));
    merged.upper[leader] = std::min(merged.upper[leader], std::exchange(merged.upper[k], 0));
    if (merged.lower[leader] > merged.upper[leader]) return {};
  }
  for (const auto& column : columns) {
    for (const auto& [row, value] : column) A2.add(row, value);
    A2.end_column();
  }
  return merged.fits_int() && rows.take(merged) ? std::optional(std::move(rows)) : std::nullopt;
}

template <class Kind>
Minimum<double> PackingRows::minimize_by(const Objective<double>& objective, std::span<Int> x,
                                         std::vector<Point>* others, double patience) const {
  thread_local Kind packer;
  Point start = base_, best;
  std::vector<int> useful;
  for (int i = 0; i < std::ssize(items_); ++i) {
    const Item& item = items_[i];
    const double cost = objective.linear[item.variable];
    if (item.direction == 0 && cost < 0) start[item.variable] += item.most;
    if (!(cost * item.direction < 0)) continue;
    if (std::is_same_v<Kind, Packer> && sizes_[i] == 0) {  // its rows always hold
      start[item.variable] += item.direction * item.most;
    } else {
      useful.push_back(i);
    }
  }
  const auto sizes = [&](int i) {
    return std::span(sizes_).subspan(i * capacities_.size(), capacities_.size());
  };
  Int work = 6 * std::ssize(base_);
  const auto solve = [&](double limit) {
    packer.clear();
    Packer::Answer answer;
    const auto profit = [&](int i) {
      return magnitude(static_cast<Int>(objective.linear[items_[i].variable]));
    };
    if constexpr (std::is_same_v<Kind, Packer>) {
      for (const int i : useful) packer.add(i, profit(i), sizes(i)[0], items_[i].most);
      answer = packer.solve(capacities_[0], limit);
    } else {
      for (const int i : useful) packer.add(i, profit(i), sizes(i), items_[i].most);
      answer = packer.solve(capacities_, limit, conflicts_ ? &*conflicts_ : nullptr);
    }
    best = start;
    for (const Packer::Piece& piece : packer.pieces()) {
      const Item& item = items_[piece.item];
      best[item.variable] += piece.is_taken ? item.direction * piece.amount : 0;
    }
    work += answer.work + 2 * std::ssize(base_);
    return answer;
  };
  const Packer::Answer answer = solve(patience);
  const double value = objective.of(start) - static_cast<double>(answer.most);
  if (objective.of(best) < objective.of(x)) ranges::copy(best, x.begin());
  while (others && others->size() < kMostOthers) {
    const auto is_used = [&](int i) {
      return best[items_[i].variable] != start[items_[i].variable];
    };
    if (std::erase_if(useful, is_used) == 0) break;
    if (static_cast<double>(solve(kPatienceForOthers).profit) <=
        kShareOfProfit * static_cast<double>(answer.profit))
      break;
    others->push_back(best);
  }
  return {value, 0, work, {}, objective.of(x) - value};
}

Minimum<double> PackingRows::minimize(const Objective<double>& objective, std::span<Int> x,
                                      std::vector<Point>* others, double patience) const {
  const auto solve = [&](const Objective<double>& own) {
    return capacities_.size() == 1 && !conflicts_
               ? minimize_by<Packer>(own, x, others, patience)
               : minimize_by<MultiPacker>(own, x, others, patience);
  };
  if (ties_.empty()) return solve(objective);
  std::vector<double> linear(objective.linear, objective.linear + x.size());
  for (const auto& [k, leader] : ties_) linear[leader] += std::exchange(linear[k], 0);
  const Minimum<double> minimum = solve({linear.data()});
  for (const auto& [k, leader] : ties_) {
    x[k] = x[leader];
    for (std::size_t i = 0; others && i < others->size(); ++i)
      (*others)[i][k] = (*others)[i][leader];
  }
  return minimum;
}

}  // namespace nfold
