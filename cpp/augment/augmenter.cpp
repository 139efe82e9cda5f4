#include "augment/augmenter.hpp"

#include <algorithm>

#include "pricing/core/enumerate.hpp"
#include "support/hash.hpp"

namespace nfold {
namespace {

// Another order of the bricks has other partial sums, and costs far less than a larger radius.
constexpr int kOrdersPerRadius = 3;

constexpr Int kDirectionsPerReach = 256;  // of one brick; more are cut off
constexpr Int kFurtherReach = 27;         // a factor, for bricks with few enough directions
// With fewer states, listing the moves costs more than the table, so the radius may as well grow.
constexpr std::size_t kFewStates = 300;

constexpr int kMostSweeps = 8;
constexpr Int kLargestReach = Int{1} << 30, kLargestRadius = Int{1} << 57;

}  // namespace

Augmenter::Augmenter(const Problem& problem, std::vector<Region> regions, const Solution& start,
                     Context& context)
    : problem_(problem), context_(context), norms_(norm_bound(problem)) {
  for (int i = 0; i < problem.size(); ++i) {
    blocks_.push_back({problem.bricks[i].A1, std::move(regions[i]), problem.bricks[i].costs});
  }
  residual_ = problem.rhs;
  for (const Solution::Group& group : start.groups()) {
    const PointView x = start.point(group);
    blocks_[group.brick].copies[Point(x.begin(), x.end())] += group.copies;
    blocks_[group.brick].A1->add_product(x, -group.copies, residual_);
  }
  violation_ = violation_after(std::vector<Int>(problem.rows()), 0);
}

Integer Augmenter::violation_after(std::span<const Int> shift, Int length) const {
  Integer sum;
  for (int row = 0; row < problem_.rows(); ++row) {
    const Integer excess = Integer(Wide{shift[row]} * length) - residual_[row];
    if (!holds(problem_.sense(row), excess.sign())) sum += magnitude(excess);
  }
  return sum;
}

Solution Augmenter::solution() const {
  Solution result;
  for (int i = 0; i < problem_.size(); ++i) {
    for (const auto& [point, copies] : blocks_[i].copies) result.add(i, point, copies);
  }
  return result;
}

// The short vectors g, at least all up to the reach if the step stays exact, for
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
  for (Int reach = kFurtherReach * reach_;;
       reach = reach > reach_ ? std::max(reach / 3, reach_) : reach / 2) {
    for (int k = 0; k < region.width(); ++k) {
      const Wide down = floor_div(Wide{x[k]} - region.lower[k], length);
      const Wide up = floor_div(Wide{region.upper[k]} - x[k], length);
      box.lower[k] = -static_cast<Int>(std::min<Wide>(down, reach));
      box.upper[k] = static_cast<Int>(std::min<Wide>(up, reach));
      step.is_complete &= std::max(down, up) <= reach;
    }
    std::vector<Point> result;
    Int work = 0;
    const Int most = std::min<Int>(kDirectionsPerReach * reach_, 1 << 18);
    const auto add = [&](const Int* g, const Int*) {
      result.emplace_back(g, g + box.width());
      return static_cast<Int>(result.size()) <= most;
    };
    const bool is_listed =
        box.fits_int() &&
        Lookahead(box).for_each_start(box.width(), search_limit(box, 2 * most), work, add);
    context_.control.tick(500 + 20 * work);
    if (is_listed) return result;
    step.is_complete = false;
    step.is_exact &= reach > reach_;
  }
}

// The cheapest change for each shift, when so many copies each go `stride` times along a direction.
auto Augmenter::options(int index, const Point& from, Int stride, Int copies, Step& step)
    -> std::vector<Option> {
  const Block& block = blocks_[index];
  const Integer before = block.costs.of(from);
  std::map<std::vector<Int>, Change> cheapest;
  std::vector<Integer> image;
  for (Point& to : directions(block.region, from, stride, step)) {
    context_.control.tick(400);
    image.assign(problem_.rows(), 0);
    block.A1->add_product(to, 1, image);
    for (std::size_t k = 0; k < to.size(); ++k) to[k] = from[k] + stride * to[k];
    if (ranges::any_of(to, [](Int value) { return magnitude(value) > kLargest; })) {
      step.is_exact = step.is_complete = false;
      continue;
    }
    // From inside the radius, such a shift cannot lead to inside the radius.
    Integer norm;
    for (const Integer& value : image) norm = std::max(norm, magnitude(value));
    if (norm > 2 * radius_) {
      step.is_complete = false;
      step.nearest_cut = std::min<Integer>(step.nearest_cut, norm).narrow();
      continue;
    }
    std::vector<Int> shift;
    for (const Integer& value : image) shift.push_back(value.narrow());
    const Integer cost = is_feasible() ? (block.costs.of(to) - before) * copies : 0;
    if (cost.sign() >= 0 && ranges::count(shift, 0) == problem_.rows()) continue;
    const Change change{index, &from, std::move(to), copies, cost};
    const auto [known, is_new] = cheapest.try_emplace(std::move(shift), change);
    if (cost < known->second.cost) known->second = change;
  }
  std::vector<Option> result;
  for (auto& [shift, change] : cheapest) result.push_back({shift, std::move(change)});
  return result;
}

// Returns the list of each item of the table, in a random order.
std::vector<int> Augmenter::list_options(Int length, std::size_t most_states,
                                         std::vector<std::vector<Option>>& lists, Step& step) {
  std::vector<std::pair<double, int>> items;  // a random rank, and a list
  const auto add_items = [&](std::vector<Option> list, Int repeats) {
    if (list.empty()) return;
    step.is_complete &= repeats <= reach_;
    for (Int i = 0; i < std::min(repeats, reach_); ++i) {
      items.emplace_back(scatter(context_.seed + shuffles_, items.size()),
                         static_cast<int>(lists.size()));
    }
    lists.push_back(std::move(list));
  };
  std::size_t moves = 0;
  for (int index = 0; index < static_cast<int>(blocks_.size()); ++index) {
    for (const auto& [point, copies] : blocks_[index].copies) {
      // A long step moves one copy far, or many copies a little. Half the copies are kept for each.
      const Int teams = length > 1 ? copies / length : 0;
      const std::size_t before = items.size();
      const Int alone = std::max(copies - teams * length, std::min(copies - length, copies / 2));
      add_items(options(index, point, length, 1, step), teams > 0 ? alone : copies);
      if (teams > 0) add_items(options(index, point, 1, length, step), (copies - alone) / length);
      for (std::size_t i = before; i < items.size(); ++i) moves += lists[items[i].second].size();
      if ((step.is_full = moves + items.size() > most_states)) return {};
    }
  }
  ranges::sort(items);
  std::vector<int> order;
  for (const auto& item : items) order.push_back(item.second);
  return order;
}

auto Augmenter::best_step(Int length) -> Step {
  Step step;
  std::vector<std::vector<Option>> lists;
  const std::size_t most_states =
      states_that_fit(context_.control.memory_bytes() / 2, problem_.rows());
  const std::vector<int> items = list_options(length, most_states, lists, step);
  if (step.is_full) return step;

  // Costs that are too large are rounded up, so a step that seems to improve does.
  Integer total = 1;
  for (const int item : items) {
    Integer largest;
    for (const Option& option : lists[item])
      largest = std::max(largest, magnitude(option.change.cost));
    total += largest;
  }
  const Integer unit = Integer::power_of_two(std::max(0, total.bits() - 58));
  step.is_too_large = unit > 1;
  Choices choices{std::vector<Int>(problem_.rows()), {}, {}};
  std::vector<const Change*> meanings;
  for (const int item : items) {
    for (const Option& option : lists[item]) {
      choices.add_move(option.shift, ceil_div(option.change.cost, unit).narrow());
      meanings.push_back(&option.change);
    }
    choices.end_item();
  }
  // The cost of a step is in the units above, or in the auxiliary program its change of violation.
  Integer least;
  Walk walk{radius_, most_states, is_feasible(), [&](std::span<const Int> shift, Int cost) {
              if (is_feasible() && cost >= least) return false;
              const Integer change = violation_after(shift, length) - violation_;
              if (is_feasible() ? !change.is_zero() : change >= least) return false;
              least = is_feasible() ? Integer(cost) : change;
              return true;
            }};
  const Selection selection = best_within_radius(choices, walk, context_.control);
  step.is_complete &= selection.is_complete;
  step.is_full = walk.is_full;
  step.is_cheap = selection.states < kFewStates && !selection.is_complete;
  step.nearest_cut = std::min(step.nearest_cut, walk.nearest_cut);
  step.cost = is_feasible() ? 0 : least;
  for (const int move : selection.moves.value_or(std::vector<int>())) {
    step.cost += step.changes.emplace_back(*meanings[move]).cost;
  }
  return step;
}

void Augmenter::take(const Step& step) {
  for (const Change& change : step.changes) {
    Block& block = blocks_[change.block];
    block.A1->add_product(*change.from, change.copies, residual_);
    block.A1->add_product(change.to, -change.copies, residual_);
    block.copies[*change.from] -= change.copies;
    block.copies[change.to] += change.copies;
  }
  for (const Change& change : step.changes) {
    std::erase_if(blocks_[change.block].copies,
                  [](const auto& entry) { return entry.second == 0; });
  }
  violation_ = violation_after(std::vector<Int>(problem_.rows()), 0);
  failures_ = 0;
  ++steps_;
}

// Far from feasibility most bricks can gain on their own, and that needs no table.
bool Augmenter::move_bricks_singly() {
  const Int before = steps_;
  for (int index = 0; index < static_cast<int>(blocks_.size()) && !is_feasible(); ++index) {
    if (blocks_[index].copies.size() > 1 || blocks_[index].copies.begin()->second > 1) continue;
    Step step;
    Integer least = violation_;
    for (Option& option : options(index, blocks_[index].copies.begin()->first, 1, 1, step)) {
      const Integer violation = violation_after(option.shift, 1);
      if (violation >= least) continue;
      least = violation;
      step.changes = {std::move(option.change)};
    }
    if (!step.changes.empty()) take(step);
  }
  // Long steps are better once few bricks gain.
  return 4 * (steps_ - before) > static_cast<Int>(blocks_.size());
}

auto Augmenter::advance() -> Progress {
  if (!is_feasible() && move_bricks_singly() && ++sweeps_ <= kMostSweeps) return Progress::improved;
  if (is_feasible() && !std::exchange(was_feasible_, true)) return Progress::improved;
  ++shuffles_;
  Step best = best_step(1);
  if (best.changes.empty()) {
    if (best.is_too_large) return Progress::too_large;
    if (best.is_full) return Progress::out_of_memory;
    if (best.is_complete) return Progress::exhausted;
    // If a point is not optimal, a Graver element improves it. Its partial sums are at most Δ times
    // its norm, and it moves no more copies, and no variable further, than its norm.
    if (best.is_exact && static_cast<double>(reach_) >= norms_.graver &&
        static_cast<double>(radius_) >= norms_.delta * norms_.graver) {
      return Progress::norm_bound;
    }
    if (++failures_ < kOrdersPerRadius) return Progress::stuck;
    failures_ = 0;
    reach_ += (reach_ + 1) / 2;
    radius_ =
        std::max(radius_ + (radius_ + 1) / 2, is_finite(best.nearest_cut) ? best.nearest_cut : 0);
    return reach_ > kLargestReach || radius_ > kLargestRadius ? Progress::too_large
                                                              : Progress::stuck;
  }
  if (best.is_cheap && radius_ < kLargestRadius / 2) radius_ += (radius_ + 1) / 2;
  // By convexity, once no step of some length improves, no longer one does.
  for (Int length = 2; length < kLargest / kFurtherReach / reach_; length *= 2) {
    Step longer = best_step(length);
    if (longer.changes.empty()) break;
    if (longer.cost < best.cost) best = std::move(longer);
  }
  take(best);
  return Progress::improved;
}

}  // namespace nfold
