#include "mcip/trees.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "mcip/min_plus.hpp"

namespace nfold::mcip {
namespace {

constexpr float kGain = 2e-5f;  // of a machine; less than this is noise
// Trees grow to the first depth before any is offered, and to the second while none is found.
constexpr int kUsualDepth = 3, kMostDepth = 25;
constexpr int kRoundsPerTry = 16;  // of whether a job gains by filling several machines

// table[k] = min(table[k], table[k − size] + cost), so that the item may be taken again and again.
template <class T>
void allow_item(std::vector<T>& table, Int size, T cost) {
  for (Int first = size; first < std::ssize(table); first += size) {
    const auto count = static_cast<int>(std::min(size, std::ssize(table) - first));
    lower_to(&table[first], &table[first - size], count, cost);
  }
}

}  // namespace

bool forest_weights_refute(std::vector<double>& weights, const std::vector<CutJob>& jobs,
                           Int machines, Control& control) {
  const Int U = std::ssize(weights) - 1;
  std::vector<double> loss(U + 1), filled;
  for (Int size = 1; size <= U; ++size) {
    if (-weights[size] < loss[size]) allow_item(loss, size, -weights[size]), control.tick(U);
  }
  for (Int size = 0; size <= U; ++size) weights[size] = -loss[size];
  Wide total = 0;
  for (const auto& [setup, work, most_pieces] : jobs) {
    // The least weight of pieces that fill machines and do exactly so much work.
    filled.assign(work + 1, HUGE_VAL);
    filled[0] = 0;
    for (Int done = 1; most_pieces != 1 && done <= std::min(work, U - setup); ++done) {
      const double weight = weights[U] - weights[U - setup - done];
      if (weight >= filled[done]) continue;
      filled[done] = weight;
      if (most_pieces != 2) allow_item(filled, done, weight), control.tick(work - done);
    }
    double least = HUGE_VAL;
    for (Int done = 0; done <= std::min(work, U - setup); ++done)
      least = std::min(least, weights[setup + done] + filled[work - done]);
    if (std::isinf(least)) return true;
    assert(least < 0x1p53);
    total += static_cast<Int>(least);
  }
  return total > Wide{machines} * static_cast<Int>(weights[U]);
}

TreePricer::TreePricer(std::vector<CutJob> jobs, int capacity, Shape shape)
    : jobs_(std::move(jobs)),
      capacity_(capacity),
      shape_(shape),
      many_(jobs_.size()),
      marks_(jobs_.size()) {
  for (std::size_t j = 0; j < jobs_.size(); ++j) {
    assert(jobs_[j].setup < capacity && jobs_[j].work > 0);
    if (shape == Shape::path && jobs_[j].most_pieces != 1) jobs_[j].most_pieces = 2;
    if (jobs_[j].work > 2 * (capacity - jobs_[j].setup) && !jobs_[j].most_pieces) many_[j] = {0};
  }
}

std::vector<Tree> TreePricer::price(const std::vector<double>& prices, Control& control) {
  prices_.clear(), branches_.clear();
  loss_.assign(capacity_ + 1, 0), gain_of_size_.assign(capacity_ + 1, -HUGE_VALF);
  of_size_.resize(capacity_ + 1), totals_.resize(capacity_ + 1);
  for (int j = 0; j < std::ssize(jobs_); ++j) {
    prices_.push_back(static_cast<float>(prices[j]));
    if (prices[j] >= 0 && jobs_[j].length() <= capacity_)
      add({jobs_[j].length(), prices_[j], {{j}, {{j, 0}}}});
    control.tick(capacity_ / 8);
  }
  whole_ = branches_.size(), loss_of_whole_ = loss_;
  std::vector<Tree> found;
  for (int depth = 1; found.empty() && depth <= kMostDepth; ++depth) {
    const bool has_grown = grow(control);
    if (has_grown && depth < kUsualDepth) continue;
    std::vector<std::pair<float, const Branch*>> best(jobs_.size(), {1 + kGain, nullptr});
    for (const Branch& branch : branches_) {
      const bool is_alone = shape_ == Shape::path && branch.tree.machines > 0;
      const float gain = branch.gain - (is_alone ? loss_of_whole_ : loss_)[capacity_ - branch.size];
      if (auto& own = best[branch.tree.jobs[0]]; gain > own.first) own = {gain, &branch};
    }
    for (const auto& [most, branch] : best) {
      if (!branch) continue;
      Tree tree = branch->tree;
      ++mark_, mark(tree, 0);
      const bool may_cut = shape_ != Shape::path || tree.machines == 0;
      if (branch->gain + fill(tree, 0, capacity_ - branch->size, may_cut, control) > 1 + kGain)
        found.push_back(std::move(tree));
    }
    if (!has_grown) break;
  }
  price_fills();
  return found;
}

void TreePricer::add(Branch branch) {
  if (-branch.gain < loss_[branch.size]) {
    if (shape_ == Shape::path && branch.tree.machines > 0) {
      lower_to(&loss_[branch.size], loss_of_whole_.data(), capacity_ + 1 - branch.size,
               -branch.gain);
    } else {
      allow_item(loss_, branch.size, -branch.gain);
    }
  }
  if (branch.gain > std::max(0.0f, gain_of_size_[branch.size]))
    gain_of_size_[branch.size] = branch.gain, of_size_[branch.size] = branches_.size();
  branches_.push_back(std::move(branch));
}

void TreePricer::price_fills() {
  fill_ = loss_;
  for (float& cost : fill_) cost += std::max(1.0f, -loss_.back());
}

// The least cost of any number of filled machines, by the work that they leave.
std::vector<float> TreePricer::many_fills(int job, Control& control) const {
  const int room = capacity_ - jobs_[job].setup, work = static_cast<int>(jobs_[job].work);
  std::vector<float> cost(work + 1, HUGE_VALF);
  cost[0] = 0;
  for (int done = 1; done <= std::min(work, room); ++done) cost[done] = fill_[room - done];
  for (int done = 1; done <= std::min(work, room); ++done) {
    const float own = fill_[room - done];
    if (cost[done] < own || (done < room && fill_[room - done - 1] == own)) continue;
    allow_item(cost, done, own), control.tick(10 + (work - done) / 4);
  }
  std::reverse(cost.begin(), cost.end());
  return cost;
}

TreePricer::Fills TreePricer::fills_of(int job) const {
  const int setup = jobs_[job].setup, offset = capacity_ - setup - jobs_[job].length();
  const int end = prices_[job] < 0 || jobs_[job].most_pieces == 1
                      ? 0
                      : std::min(jobs_[job].length(), capacity_ + 1);
  const int first = std::max({1, setup, many_[job].empty() ? -offset : 0});
  if (first >= end) return {nullptr, 0, 0};
  return {many_[job].empty() ? &fill_[offset + first] : &many_[job][first - setup], first, end};
}

// Adds the branches that are one machine deeper. False if none gains anything.
bool TreePricer::grow(Control& control) {
  price_fills();
  std::vector<float> least(capacity_ + 1, HUGE_VALF);
  std::vector<Fills> fills;
  for (int j = 0; j < std::ssize(jobs_); ++j) {
    if (!many_[j].empty() && prices_[j] >= 0) many_[j] = many_fills(j, control);
    const auto [costs, first, end] = fills.emplace_back(fills_of(j));
    lower_to(&least[first], costs, end - first, -prices_[j]);
    control.tick((end - first) / 4);
  }
  const std::size_t before = branches_.size();
  for (int size = 1; size <= capacity_; ++size) {
    if (least[size] > loss_[size] - kGain || least[size] >= least[size - 1]) continue;
    for (int j = 0; j < std::ssize(jobs_); ++j) {
      const auto [costs, first, end] = fills[j];
      if (size < first || size >= end || costs[size - first] - prices_[j] > least[size]) continue;
      cut(j, size, control);
      break;
    }
    control.tick(capacity_ / 2 + 2 * std::ssize(jobs_));
  }
  return branches_.size() > before;
}

// Adds the job as a branch, with the best that is known on the machines that it fills.
void TreePricer::cut(int job, int size, Control& control) {
  Branch branch{size, prices_[job], {{job}, {{job, 0}}}};
  Tree& tree = branch.tree;
  ++mark_, mark(tree, 0);
  const int room = capacity_ - jobs_[job].setup;
  const std::vector<float>& many = many_[job];
  for (int left = jobs_[job].length() - size, done; left > 0; left -= done) {
    done = std::min(left, room);
    if (!many.empty()) {  // entry k is for doing k + 1
      auto costs = as_array(totals_.data(), done);
      costs =
          as_array(&fill_[room - done], done).reverse() + as_array(&many[many.size() - left], done);
      const float least = costs.minCoeff();
      while (totals_[done - 1] != least) --done;
    }
    tree.visits.push_back({job, ++tree.machines});
    control.tick(many.empty() ? 1 : room / 2);
    branch.gain += fill(tree, tree.machines, room - done, true, control) - 1;
    if (tree.jobs.size() > jobs_.size()) return;
  }
  if (branch.gain > kGain - loss_[size]) add(std::move(branch));
}

// Puts branches on the machine one by one, each the best that the tree can take. Returns the gain.
float TreePricer::fill(Tree& tree, int machine, int room, bool may_cut, Control& control) {
  for (float gain = 0;;) {
    const Branch* best = best_for(room, may_cut, control);
    if (!best) return gain;
    const Tree& own = best->tree;
    for (const auto& [job, number] : own.visits)
      tree.visits.push_back({job, number ? number + tree.machines : machine});
    tree.jobs.insert(tree.jobs.end(), own.jobs.begin(), own.jobs.end());
    control.tick(4 * std::ssize(own.visits));
    mark(tree, tree.jobs.size() - own.jobs.size());
    tree.machines += own.machines;
    gain += best->gain, room -= best->size;
    may_cut &= shape_ != Shape::path || own.machines == 0;
  }
}

// The branch that gains most together with what fits beside it, and has no job of the tree.
const TreePricer::Branch* TreePricer::best_for(int room, bool may_cut, Control& control) {
  const auto is_free = [&](const Branch& one) {
    return shape_ == Shape::relaxed || std::none_of(one.tree.jobs.begin(), one.tree.jobs.end(),
                                                    [&](int job) { return marks_[job] == mark_; });
  };
  if (shape_ != Shape::path) {
    auto totals = as_array(totals_.data(), room + 1);
    totals = as_array(gain_of_size_.data(), room + 1) - as_array(loss_.data(), room + 1).reverse();
    control.tick(20 + room / 2);
    const float most = totals.maxCoeff();
    if (most <= 0) return nullptr;
    const auto size = std::find(totals_.begin(), totals_.end(), most) - totals_.begin();
    if (const Branch& best = branches_[of_size_[size]]; is_free(best)) return &best;
  }
  const Branch* best = nullptr;
  float most = 0;
  for (std::size_t k = 0; k < (may_cut ? branches_.size() : whole_); ++k) {
    const Branch& one = branches_[k];
    if (one.size > room || one.gain <= 0) continue;
    const bool ends_cuts = !may_cut || (shape_ == Shape::path && k >= whole_);
    const float total = one.gain - (ends_cuts ? loss_of_whole_ : loss_)[room - one.size];
    if (total > most && is_free(one)) best = &one, most = total;
  }
  control.tick(2 * std::ssize(branches_));
  return best;
}

void TreePricer::mark(const Tree& tree, std::size_t first) {
  for (std::size_t k = first; shape_ != Shape::relaxed && k < tree.jobs.size(); ++k)
    marks_[tree.jobs[k]] = mark_;
}

std::vector<double> TreePricer::gains() const {
  std::vector<double> found;
  for (const float loss : loss_) found.push_back(loss / std::min(-1.0f, loss_.back()));
  found.back() = 1;
  return found;
}

std::vector<double> TreePricer::safe_prices(bool thorough, double& overlooked, Control& control) {
  ++round_;
  std::vector<double> found(jobs_.size());
  for (int j = 0; j < std::ssize(jobs_); ++j) {
    const auto cheapest = [&] {
      const auto [costs, first, end] = fills_of(j);
      const float whole = jobs_[j].length() <= capacity_ ? -loss_[jobs_[j].length()] : HUGE_VALF;
      if (first >= end) return whole;
      return std::min(
          whole, (as_array(costs, end - first) - as_array(&loss_[first], end - first)).minCoeff());
    };
    if (prices_[j] < 0) continue;
    const float with_one_fill = many_[j].empty() ? cheapest() : HUGE_VALF;
    const bool is_due = thorough || !many_[j].empty() || (round_ + j) % kRoundsPerTry == 0;
    if (is_due && jobs_[j].most_pieces != 1 && jobs_[j].most_pieces != 2)
      many_[j] = many_fills(j, control);
    const float least = cheapest();
    if (least > with_one_fill - kGain) many_[j].clear();
    if (!std::isinf(with_one_fill)) overlooked += with_one_fill - least;
    found[j] = std::max(0.0f, least) / std::max(1.0f, -loss_.back());
  }
  return found;
}

}  // namespace nfold::mcip
