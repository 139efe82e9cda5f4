#include "presolve/merge.hpp"

#include <algorithm>

namespace nfold {

namespace {

constexpr int kAhead = 16;  // bricks whose slots are on their way from memory

std::uint64_t hash_of(const Model::Brick& brick) {
  const std::size_t width = brick.A1->columns();
  std::uint64_t hash = hash_with(reinterpret_cast<std::uintptr_t>(brick.A1), brick.region);
  hash = hash_with(hash, {brick.costs.linear, width});
  return brick.costs.quadratic ? hash_with(hash, {brick.costs.quadratic, width}) : hash;
}

}  // namespace

Merger::Merger(const Model& model, Control& control)
    : model_(model), merged_from_(model.bricks.size(), -1), next_(model.bricks.size(), -1) {
  const int size = static_cast<int>(model.bricks.size());
  Interner numbers(size);
  std::vector<int> last;
  last.reserve(size);
  first_.reserve(size);
  std::vector<Int> counts;
  reserve_large(counts, size);
  std::uint64_t hashes[kAhead];
  for (int i = 0; i < size; ++i) {
    for (int j = 0; i % kAhead == 0 && j < std::min(kAhead, size - i); ++j) {
      numbers.expect(hashes[j] = hash_of(model.bricks[i + j]));
    }
    const Model::Brick& brick = model.bricks[i];
    if (brick.count == 0) continue;
    const std::size_t width = brick.A1->columns();
    control.tick(30 + width);
    const Costs& costs = brick.costs;
    const std::uint64_t hash = hashes[i % kAhead];
    const auto [number, is_new] = numbers.find(hash, [&](int known) {
      const Model::Brick& other = model.bricks[first_[known]];
      // Equal regions agree on whether there is a quadratic term.
      return other.A1 == brick.A1 && other.region == brick.region &&
             counts[known] + brick.count <= kLargest &&
             std::equal(costs.linear, costs.linear + width, other.costs.linear) &&
             (!costs.quadratic ||
              std::equal(costs.quadratic, costs.quadratic + width, other.costs.quadratic));
    });
    merged_from_[i] = number;
    if (is_new) {
      counts.push_back(brick.count);
      first_.push_back(i);
      last.push_back(i);
    } else {
      counts[number] += brick.count;
      next_[last[number]] = i;
      last[number] = i;
    }
  }
  if (is_as_given()) return;
  reserve_large(merged_, first_.size(), control.threads());
  for (std::size_t i = 0; i < first_.size(); ++i)
    merged_.emplace_back(model.bricks[first_[i]]).count = counts[i];
}

Solution Merger::merge(const Solution& given) const {
  Solution merged;
  for (const Solution::Group& group : given.groups()) {
    merged.add(merged_from_[group.brick], given.point(group), group.copies);
  }
  return merged;
}

Solution Merger::separate(Solution merged) const {
  if (is_as_given()) return merged;
  std::vector<int> taker = first_;
  std::vector<Int> taken(merged_.size());
  Solution given;
  given.reserve(model_.bricks.size(), merged.values());
  for (const Solution::Group& group : merged.groups()) {
    int& brick = taker[group.brick];
    for (Int left = group.copies; left > 0 && brick >= 0;) {
      const Int copies = std::min(left, model_.bricks[brick].count - taken[group.brick]);
      given.add(brick, merged.point(group), copies);
      left -= copies;
      if ((taken[group.brick] += copies) == model_.bricks[brick].count) {
        taken[group.brick] = 0;
        brick = next_[brick];
      }
    }
  }
  return given;
}

}  // namespace nfold
