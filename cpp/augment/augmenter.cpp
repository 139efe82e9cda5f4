#include "augment/augmenter.hpp"

#include <algorithm>

#include "bricks/enumerate.hpp"
#include "support/hash.hpp"

namespace nfold {
namespace {

constexpr Int kZero = 0, kOne = 1;

// Another order of the bricks has other partial sums, and costs far less than a larger radius.
constexpr int kOrdersPerRadius = 3;

constexpr Int kDirectionsPerRadius = 256;  // of one brick; more are cut off
constexpr Int kReachInRadii = 27;  // of a direction's entries, if there are few enough of them
constexpr Int kLargestRadius = Int{1} << 40;

}  // namespace

Augmenter::Augmenter(const Problem& problem, std::vector<Region> regions, const Solution& start,
                     Context& context)
    : problem_(problem), context_(context), norms_(norm_bound(problem)) {
  no_rows_.end_column();
  for (int i = 0; i < problem.size(); ++i) {
    blocks_.push_back({problem.bricks[i].A1, std::move(regions[i]), problem.bricks[i].costs});
  }
  std::vector<Integer> residual = problem.rhs;
  for (const Solution::Group& group : start.groups()) {
    const PointView x = start.point(group);
    blocks_[group.brick].copies[Point(x.begin(), x.end())] += group.copies;
    blocks_[group.brick].A1->add_product(x, -group.copies, residual);
  }
  // A residual may be beyond any one variable, so it is split among copies.
  const auto add_spread = [&](int row, int sign, const Integer& amount, bool is_slack) {
    const Int copies = checked_variable(floor_div(amount, kLargest / 4) + 1);
    const Int each = floor_div(amount, copies).narrow(), more = modulo(amount, copies).narrow();
    add_single_variable(row, sign, each, is_slack ? kNoBound : each + (more > 0),
                        is_slack ? &kZero : &kOne);
    blocks_.back().copies[{each}] = copies - more;
    if (more > 0) blocks_.back().copies[{each + 1}] = more;
    residual[row] -= amount * sign;
  };
  for (int row = 0; row < problem.rows(); ++row) {
    const int sign = -static_cast<int>(problem.sense(row));
    if (sign != 0) add_spread(row, sign, std::max<Integer>(0, residual[row] * sign), true);
  }
  first_auxiliary_ = blocks_.size();
  for (int row = 0; row < problem.rows(); ++row) {
    if (!residual[row].is_zero())
      add_spread(row, residual[row].sign(), magnitude(residual[row]), false);
  }
  finish_auxiliary_program();
}

void Augmenter::add_single_variable(int row, int sign, Int value, Int upper, const Int* cost) {
  Matrix& unit = units_.emplace_back(problem_.rows());
  unit.add(row, sign);
  unit.end_column();
  blocks_.push_back({&unit, {&no_shape_, {}, {0}, {upper}}, {cost}, {{{value}, 1}}});
}

void Augmenter::finish_auxiliary_program() {
  for (std::size_t i = first_auxiliary_; i < blocks_.size(); ++i) {
    if (blocks_[i].copies.rbegin()->first[0] != 0) return;
  }
  blocks_.resize(first_auxiliary_);
  is_feasible_ = true;
}

Solution Augmenter::solution() const {
  Solution result;
  for (int i = 0; i < problem_.size(); ++i) {
    for (const auto& [point, copies] : blocks_[i].copies) result.add(i, point, copies);
  }
  return result;
}

// The short vectors g, at least all up to the radius if the step stays exact, for
// which x + length × g is in the region.
std::vector<Point> Augmenter::directions(const Region& region, PointView x, Int length,
                                         Step& step) {
  Region box = region;
  std::vector<Integer> left(region.rows());
  region.A2().add_product(x, 1, left);
  for (int row = 0; row < region.rows(); ++row) {
    const Integer room = floor_div(magnitude(region.b2[row] - left[row]), length);
    box.b2[row] =
        -static_cast<int>(region.sense(row)) * std::min<Integer>(room, 2 * kLargest).narrow();
  }
  for (Int reach = kReachInRadii * radius_;;
       reach = reach > radius_ ? std::max(reach / 3, radius_) : reach / 2) {
    for (int k = 0; k < region.width(); ++k) {
      const Wide down = floor_div(Wide{x[k]} - region.lower[k], length);
      const Wide up = floor_div(Wide{region.upper[k]} - x[k], length);
      box.lower[k] = -static_cast<Int>(std::min<Wide>(down, reach));
      box.upper[k] = static_cast<Int>(std::min<Wide>(up, reach));
      step.is_complete &= std::max(down, up) <= reach;
    }
    std::vector<Int> flat;
    Int work = 0;
    const Int most = std::min<Int>(kDirectionsPerRadius * radius_, 1 << 22);
    const Int count =
        box.fits_int() ? enumerate(box, most, most * (64 + box.width()), flat, work) : -1;
    context_.control.tick(500 + 15 * work);
    if (count < 0) {
      step.is_complete = false;
      step.is_exact &= reach > radius_;
      continue;
    }
    std::vector<Point> result;
    for (Int i = 0; i < count; ++i) {
      result.emplace_back(flat.begin() + i * box.width(), flat.begin() + (i + 1) * box.width());
    }
    return result;
  }
}

// The cheapest change for each shift, when so many copies each go `stride` times along a direction.
auto Augmenter::options(int index, const Point& from, Int stride, Int copies, Step& step)
    -> std::vector<Option> {
  const Block& block = blocks_[index];
  const bool has_cost = is_feasible_ || static_cast<std::size_t>(index) >= first_auxiliary_;
  const Integer before = block.costs.of(from);
  std::map<std::vector<Int>, Change> cheapest;
  std::vector<Integer> image;
  for (Point& to : directions(block.region, from, stride, step)) {
    context_.control.tick(400);
    image.assign(problem_.rows(), 0);
    block.A1->add_product(to, 1, image);
    for (std::size_t k = 0; k < to.size(); ++k) to[k] = from[k] + stride * to[k];
    if (std::ranges::any_of(to, [](Int value) { return magnitude(value) > kLargest; })) {
      step.is_exact = step.is_complete = false;
      continue;
    }
    // From inside the radius, such a shift cannot lead to inside the radius.
    if (std::ranges::any_of(image, [&](const Integer& v) { return magnitude(v) > 2 * radius_; })) {
      step.is_complete = false;
      continue;
    }
    std::vector<Int> shift;
    for (const Integer& value : image) shift.push_back(value.narrow());
    const Integer cost = has_cost ? (block.costs.of(to) - before) * copies : 0;
    if (cost.sign() >= 0 && std::ranges::count(shift, 0) == problem_.rows()) continue;
    const Change change{index, &from, std::move(to), copies, cost};
    const auto [known, is_new] = cheapest.try_emplace(std::move(shift), change);
    if (cost < known->second.cost) known->second = change;
  }
  std::vector<Option> result;
  for (auto& [shift, change] : cheapest) result.push_back({shift, std::move(change)});
  return result;
}

auto Augmenter::best_step(Int length) -> Step {
  Step step;
  std::vector<std::vector<Option>> lists;
  std::vector<std::pair<double, int>> items;  // a random rank, and a list
  const auto add_items = [&](std::vector<Option> list, Int repeats) {
    if (list.empty()) return;
    step.is_complete &= repeats <= radius_;
    for (Int i = 0; i < std::min(repeats, radius_); ++i) {
      items.emplace_back(scatter(context_.seed + shuffles_, items.size()),
                         static_cast<int>(lists.size()));
    }
    lists.push_back(std::move(list));
  };
  std::size_t moves = 0;
  const std::size_t most_states =
      states_that_fit(context_.control.memory_bytes() / 2, problem_.rows());
  for (int index = 0; index < static_cast<int>(blocks_.size()); ++index) {
    for (const auto& [point, copies] : blocks_[index].copies) {
      // A long step moves one copy far, or many copies a little. Half the copies are kept for each.
      const Int teams = length > 1 ? copies / length : 0;
      const std::size_t before = items.size();
      const Int alone = std::max(copies - teams * length, std::min(copies - length, copies / 2));
      add_items(options(index, point, length, 1, step), teams > 0 ? alone : copies);
      if (teams > 0) add_items(options(index, point, 1, length, step), (copies - alone) / length);
      for (std::size_t i = before; i < items.size(); ++i) moves += lists[items[i].second].size();
      if ((step.is_full = moves + items.size() > most_states)) return step;
    }
  }
  std::ranges::sort(items);

  // Costs that are too large are rounded up, so a step that seems to improve does.
  Integer total = 1;
  for (const auto& item : items) {
    Integer largest;
    for (const Option& option : lists[item.second])
      largest = std::max(largest, magnitude(option.change.cost));
    total += largest;
  }
  const Integer unit = Integer::power_of_two(std::max(0, total.bits() - 58));
  if (unit > 1) step.is_exact = step.is_complete = false;
  Choices choices{std::vector<Int>(problem_.rows()), {}, {}};
  std::vector<const Change*> meanings;
  for (const auto& item : items) {
    for (const Option& option : lists[item.second]) {
      choices.add_move(option.shift, ceil_div(option.change.cost, unit).narrow());
      meanings.push_back(&option.change);
    }
    choices.end_item();
  }
  const Selection selection =
      cheapest_cycle(choices, radius_, most_states, step.is_full, context_.control);
  step.is_complete &= selection.is_complete;
  for (const int move : selection.moves.value_or(std::vector<int>())) {
    step.cost += step.changes.emplace_back(*meanings[move]).cost;
  }
  return step;
}

auto Augmenter::advance() -> Progress {
  ++shuffles_;
  Step best = best_step(1);
  if (best.changes.empty()) {
    if (best.is_full) return Progress::out_of_memory;
    if (best.is_complete) return Progress::exhausted;
    // If a point is not optimal, a Graver element improves it. Its partial sums are at most Δ times
    // its norm, and it moves no more copies, and no variable further, than its norm.
    if (best.is_exact && static_cast<double>(radius_) >= norms_.delta * norms_.graver)
      return Progress::norm_bound;
    if (++failures_ >= kOrdersPerRadius) {
      failures_ = 0;
      if ((radius_ += (radius_ + 1) / 2) > kLargestRadius) return Progress::out_of_memory;
    }
    return Progress::stuck;
  }
  // By convexity, once no step of some length improves, no longer one does.
  for (Int length = 2; length < kLargest / kReachInRadii / radius_; length *= 2) {
    Step longer = best_step(length);
    if (longer.changes.empty()) break;
    if (longer.cost < best.cost) best = std::move(longer);
  }
  for (const Change& change : best.changes) {
    Copies& copies = blocks_[change.block].copies;
    copies[*change.from] -= change.copies;
    copies[change.to] += change.copies;
  }
  for (const Change& change : best.changes) {
    std::erase_if(blocks_[change.block].copies,
                  [](const auto& entry) { return entry.second == 0; });
  }
  failures_ = 0;
  ++steps_;
  if (!is_feasible_) finish_auxiliary_program();
  return Progress::improved;
}

}  // namespace nfold
