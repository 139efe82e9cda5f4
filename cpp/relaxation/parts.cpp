#include "relaxation/parts.hpp"

#include <algorithm>

#include "program/solution.hpp"

namespace nfold {

Part part_of(const Problem& whole, const Lagrangian& lagrangian, const std::vector<int>& chosen,
             const std::vector<Integer>& residual, const std::vector<Int>& weights) {
  Part part{{whole.frame, residual}, {}};
  ImageSum own(whole.rows());
  std::size_t values = 0;
  for (const int i : chosen) values += whole.start[i + 1] - whole.start[i];
  reserve_large(part.problem.bricks, chosen.size());
  reserve_large(part.lagrangian.x, values);
  for (const int i : chosen) {
    const PointView x = whole.slice(lagrangian.x, i);
    Brick brick = whole.bricks[i];
    if (!weights.empty()) {
      brick.count = static_cast<Int>(
          std::min<Wide>(kLargest, Wide{brick.count} * weights[part.problem.size()]));
    }
    part.problem.add(brick);
    part.lagrangian.x.insert(part.lagrangian.x.end(), x.begin(), x.end());
    own.add(brick.A1, x, brick.count);
  }
  for (int row = 0; row < whole.rows(); ++row) part.problem.rhs[row] += own.total()[row];
  part.lagrangian.patience = lagrangian.patience;
  part.lagrangian.margin.resize(chosen.size());
  return part;
}

Part graded_sample(const Problem& whole, const Lagrangian& lagrangian, std::size_t size,
                   std::uint64_t seed) {
  // Margins are about whole, so this only orders the equal ones.
  const auto key = [&](int i) {
    return std::min(lagrangian.margin[i], 1e300) + scatter(seed, i) / 2;
  };
  std::vector<double> keys(whole.size()), limits;
  for (int i = 0; i < whole.size(); ++i) keys[i] = key(i);
  std::size_t rank = size;
  while (2 * rank < keys.size()) rank *= 2;
  for (auto end = keys.end(); rank >= size; rank /= 2) {
    std::nth_element(keys.begin(), keys.begin() + rank, end);
    limits.insert(limits.begin(), *(end = keys.begin() + rank));
  }
  std::vector<int> chosen;
  std::vector<Int> weights;
  for (int i = 0; i < whole.size(); ++i) {
    const Int weight = Int{1} << (ranges::upper_bound(limits, key(i)) - limits.begin());
    if (scatter(seed + 1, i) * static_cast<double>(weight) >= 1) continue;
    chosen.push_back(i);
    weights.push_back(weight);
  }
  return part_of(whole, lagrangian, chosen, lagrangian.residual(whole), weights);
}

}  // namespace nfold
