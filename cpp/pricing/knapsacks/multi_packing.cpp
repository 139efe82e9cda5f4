#include "pricing/knapsacks/multi_packing.hpp"

namespace nfold {

constexpr int kWeighings = 4;  // more give a better bound, but each takes a sort

void MultiPacker::add(int item, Int profit, std::span<const Int> sizes, Int most) {
  for (Int amount = 1; most > 0; most -= amount, amount *= 2) {
    amount = std::min(amount, most);
    pieces_.push_back({profit * amount, 0, item, false, amount});
    for (const Int size : sizes) sizes_.push_back(size * amount);
  }
}

bool MultiPacker::fits(int piece) const {
  const Int* const sizes = sizes_.data() + piece * room_.size();
  bool fits = true;
  for (std::size_t row = 0; row < room_.size(); ++row) fits &= sizes[row] <= room_[row];
  return fits;
}

void MultiPacker::take(int piece, Int sign) {
  for (std::size_t row = 0; row < room_.size(); ++row)
    room_[row] -= sign * sizes_[piece * room_.size() + row];
  weighted_room_ -= sign * pieces_[piece].size;
}

// Each weight is for a whole capacity. Sorts the first list by density, and returns its bound.
Int MultiPacker::weigh(const std::vector<double>& weights) {
  for (const int piece : lists_) pieces_[piece].size = 0;
  weighted_room_ = 0;
  for (std::size_t row = 0; row < room_.size(); ++row) {
    const auto factor =
        static_cast<Int>(0x1p44 * weights[row] / (static_cast<double>(room_[row]) + 1));
    weighted_room_ += factor * room_[row];
    for (const int piece : lists_)
      pieces_[piece].size += factor * sizes_[piece * room_.size() + row];
  }
  ranges::sort(lists_, [&](int a, int b) {
    const Wide left = Wide{pieces_[a].profit} * pieces_[b].size,
               right = Wide{pieces_[b].profit} * pieces_[a].size;
    if (left != right) return left > right;
    return pieces_[a].profit != pieces_[b].profit ? pieces_[a].profit > pieces_[b].profit : a < b;
  });
  work_ += std::ssize(lists_) * (25 + std::ssize(room_));
  return linear_bound(0, lists_.size());
}

// `use` receives how much of each row the linear solution takes.
Int MultiPacker::linear_bound(std::size_t first, std::size_t end, std::vector<double>* use) {
  Int profit = 0, room = weighted_room_;
  for (std::size_t at = first; at < end; ++at) {
    const Packer::Piece& piece = pieces_[lists_[at]];
    for (std::size_t row = 0; use && row < room_.size(); ++row) {
      const double share =
          piece.size > room ? static_cast<double>(room) / static_cast<double>(piece.size) : 1;
      (*use)[row] += share * static_cast<double>(sizes_[lists_[at] * room_.size() + row]);
    }
    work_ += 2;
    if (piece.size > room)
      return profit + static_cast<Int>(floor_div(Wide{piece.profit} * room, piece.size));
    room -= piece.size;
    profit += piece.profit;
  }
  return profit;
}

// Bounds each end of the last list by cliques, and returns the bound on all of it.
Int MultiPacker::cover(std::size_t first) {
  covers_.resize(lists_.size());
  cliques_.clear();
  Int total = 0;
  for (std::size_t at = lists_.size(); at-- > first;) {
    const Packer::Piece& piece = pieces_[lists_[at]];
    covers_[at] = total += cliques_.add(*conflicts_, piece.item, piece.profit);
    work_ += 10 + static_cast<Int>(cliques_.size());
  }
  return total;
}

void MultiPacker::search(std::size_t first, Int profit) {
  if (profit > best_profit_) best_profit_ = profit, best_ = taken_;
  const std::size_t end = lists_.size();
  uses_cliques_ &= static_cast<double>(work_) <= patience_;
  if (uses_cliques_) cover(first);
  for (std::size_t at = first; at < end; ++at) {
    // The first way down is always finished.
    if (at > first && static_cast<double>(work_) > patience_) return;
    if (uses_cliques_ && profit + covers_[at] <= best_profit_) return;
    if (profit + linear_bound(at, end) <= best_profit_) return;
    const int piece = lists_[at];
    take(piece, 1);
    taken_.push_back(piece);
    for (std::size_t later = at + 1; later < end; ++later) {
      const int other = lists_[later];
      if (conflicts_ && conflicts_->between(pieces_[piece].item, pieces_[other].item)) continue;
      if (fits(other)) lists_.push_back(other);
    }
    work_ += 30 + static_cast<Int>((end - at) * (1 + room_.size()) / 2);
    search(end, profit + pieces_[piece].profit);
    lists_.resize(end);
    taken_.pop_back();
    take(piece, -1);
  }
}

// With one capacity and few conflicts: packs the pieces as if there were none, and on a conflict
// leaves out each of its two in turn. Returns a bound on their profit.
Int MultiPacker::pack_and_split(std::vector<int>& open) {
  packer_.clear();
  for (const int piece : open) packer_.add(piece, pieces_[piece].profit, sizes_[piece]);
  const Packer::Answer answer = packer_.solve(room_[0], patience_);
  work_ += answer.work;
  if (answer.most <= best_profit_) return answer.most;
  std::optional<std::array<int, 2>> conflict;
  Int profit = 0;
  taken_.clear();
  for (const Packer::Piece& own : packer_.pieces()) {
    if (!own.is_taken) continue;
    const auto rival = ranges::find_if(taken_, [&](int other) {
      return conflicts_->between(pieces_[own.item].item, pieces_[other].item);
    });
    if (rival != taken_.end()) {
      conflict = {own.item, *rival};
    } else {
      taken_.push_back(own.item);
      profit += own.profit;
    }
  }
  if (profit > best_profit_) best_profit_ = profit, best_ = taken_;
  if (!conflict || static_cast<double>(work_) > patience_) return answer.most;
  Int most = 0;
  for (const int piece : *conflict) {
    std::erase(open, piece);
    most = std::max(most, pack_and_split(open));
    open.push_back(piece);
  }
  return std::min(most, answer.most);
}

Packer::Answer MultiPacker::solve(std::span<const Int> capacities, double patience,
                                  const Conflicts* conflicts) {
  conflicts_ = conflicts;
  room_.assign(capacities.begin(), capacities.end());
  patience_ = patience;
  work_ = best_profit_ = 0;
  best_.clear();
  lists_.clear();
  for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
    if (fits(piece)) lists_.push_back(piece);
  }
  const auto has_size = [&](int piece) { return sizes_[piece] > 0; };
  if (conflicts && room_.size() == 1 && conflicts->pairs() <= std::ssize(pieces_) &&
      ranges::all_of(lists_, has_size)) {
    const Int most = pack_and_split(lists_);
    for (const int piece : best_) pieces_[piece].is_taken = true;
    return {best_profit_, std::max(most, best_profit_), work_};
  }
  taken_.clear();
  // Rows that the linear solution overfills get more weight.
  std::vector<double> weights(room_.size(), 1.0 / static_cast<double>(room_.size())),
      best = weights, use;
  Int most = kNoBound;
  for (int round = 0; room_.size() > 1 && round < kWeighings; ++round) {
    if (const Int bound = weigh(weights); bound < most) most = bound, best = weights;
    use.assign(room_.size(), 0);
    linear_bound(0, lists_.size(), &use);
    for (std::size_t row = 0; row < room_.size(); ++row)
      weights[row] *= std::clamp(use[row] / (static_cast<double>(room_[row]) + 1), 0.5, 1.5);
  }
  most = std::min(most, weigh(best));
  // Cliques take longer, and are no use if they start far behind.
  const Int covered = conflicts ? cover(0) : kNoBound;
  uses_cliques_ = covered / 2 < most;
  most = std::min(most, covered);
  search(0, 0);
  for (const int piece : best_) pieces_[piece].is_taken = true;
  return {best_profit_, static_cast<double>(work_) > patience_ ? most : best_profit_, work_};
}

}  // namespace nfold
