#include "bricks/enumerate.hpp"

#include <algorithm>

namespace nfold {
namespace {

constexpr Int kFar = Int{1} << 62;  // beyond any sum of a region that fits_int()

}  // namespace

Lookahead::Lookahead(const Region& region)
    : region_(region), terms_(region.A2().entries().size()), start_(region.width() + 1) {
  std::vector<std::pair<Int, Int>> allowed(region.rows());
  for (int row = 0; row < region.rows(); ++row) {
    allowed[row] = {region.sense(row) == Sense::at_most ? -kFar : region.b2[row],
                    region.sense(row) == Sense::at_least ? kFar : region.b2[row]};
  }
  int at = start_.back() = static_cast<int>(terms_.size());
  for (int k = region.width() - 1; k >= 0; --k) {
    for (const auto& [row, value] : region.A2().column(k)) {
      auto& [low, high] = allowed[row];
      terms_[--at] = {row, value, low, high};
      low -= value * (value > 0 ? region.upper[k] : region.lower[k]);
      high -= value * (value > 0 ? region.lower[k] : region.upper[k]);
    }
    start_[k] = at;
    is_hopeless_ |= region.lower[k] > region.upper[k];
  }
  for (const auto& [low, high] : allowed) is_hopeless_ |= low > 0 || high < 0;
}

Int enumerate(const Region& region, Int most, Int most_work, std::vector<Int>& flat, Int& work) {
  const Lookahead lookahead(region);
  const int width = region.width();
  if (lookahead.is_hopeless()) return 0;
  if (width == 0) return 1;
  std::vector<Int> x(width), last(width), sums(region.rows());
  const auto move = [&](int k, Int amount) {
    x[k] += amount;
    for (const auto& term : lookahead.column(k)) sums[term.row] += term.value * amount;
  };
  Int count = 0;
  std::size_t used = 0;
  Int steps = 0;
  for (int k = 0; k >= 0;) {
    if (++steps > most_work) count = most + 1;
    if (count > most) break;
    if (k == width) {
      ++count;
      if (flat.size() < used + width) flat.resize(2 * (used + width));
      for (const Int value : x) flat[used++] = value;
    } else if (const auto [first, end] = lookahead.values(k, sums.data()); first <= end) {
      last[k] = end;
      move(k++, first);
      continue;
    }
    for (--k; k >= 0 && x[k] == last[k]; --k) move(k, -x[k]);
    if (k >= 0) move(k++, 1);
  }
  work += steps;
  return count > most ? -1 : count;
}

}  // namespace nfold
