#include "mcip/tree_cover.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nfold::mcip {
namespace {

constexpr double kSmoothing = 0.5;  // how far prices stay with the best ones so far
constexpr double kTiny = 1e-5;
// Prices keep within so much of a machine around the best ones, and then within ever more.
constexpr double kFirstBox = 0.004, kWidening = 2.5, kWidestBox = 4;
// Once the jobs fit, a dive prices for so many rounds before a step.
constexpr int kRoundsPerStep = 2, kRoundsAtFirst = 10;
constexpr double kNoise = 0.2;  // in the choice of a tree, so that a second try goes another way
constexpr double kNearlyWhole = 0.99;
constexpr int kGuesses = 64;

}  // namespace

double guess_price(const CutJob& job, int capacity, const std::vector<double>& sizes,
                   const std::vector<double>& markup) {
  if (sizes.empty()) return static_cast<double>(job.length()) / capacity;
  const auto cost = [&](double work) {
    const double size = (job.setup + work) / capacity;
    const auto above = std::lower_bound(sizes.begin(), sizes.end() - 1, size) - sizes.begin();
    if (size > 1) return 2.0;
    if (above == 0 || size >= sizes[above]) return size * markup[above];
    const double part = (size - sizes[above - 1]) / (sizes[above] - sizes[above - 1]);
    return size * (markup[above - 1] + part * (markup[above] - markup[above - 1]));
  };
  const int room = capacity - job.setup, fewest = static_cast<int>(job.work) / (room + 1);
  const auto work = static_cast<double>(job.work);
  double least = fewest == 0 ? cost(work) : HUGE_VAL;
  for (int others = std::max(1, fewest); others <= fewest + (job.most_pieces != 1); ++others) {
    for (int k = 0; k < kGuesses; ++k) {
      const double first = std::min<double>(work, room) * k / (kGuesses - 1);
      least = std::min(least, cost(first) + others * cost((work - first) / others));
    }
  }
  return least;
}

TreeCover::TreeCover(std::vector<CutJob> jobs, int capacity, Int machines, TreePricer::Shape shape,
                     std::vector<double> prices, std::uint64_t seed)
    : pricer_(std::move(jobs), capacity, shape),
      machines_(machines),
      is_bound_(shape == TreePricer::Shape::relaxed),
      random_(seed),
      centre_(prices),
      first_centre_(std::move(prices)) {
  start_master();
  rounds_ = -kRoundsAtFirst;
}

void TreeCover::start_master() {
  row_of_.assign(centre_.size(), 0);
  for (const Tree& tree : fixed_) {
    for (const int job : tree.jobs) row_of_[job] = -1;
  }
  rows_ = rounds_ = 0;
  for (int& row : row_of_) row = row < 0 ? row : rows_++;
  if (rows_ == 0) return;
  master_ =
      std::make_unique<Master<double>>(std::vector<double>(rows_, 1), std::vector<double>(), 1);
  set_box(fixed_.empty() ? kFirstBox : kWidestBox);
  columns_.clear();
  for (std::size_t k = 0; k < known_.size(); ++k) {
    const auto& jobs = known_[k].jobs;
    if (std::any_of(jobs.begin(), jobs.end(), [&](int job) { return row_of_[job] < 0; })) continue;
    master_->add(Master<double>::kFree, terms_of(known_[k]), known_[k].machines + 1),
        columns_.push_back(k);
  }
}

// The master's own columns buy and sell single jobs, and so limit their prices.
void TreeCover::set_box(double width) {
  box_ = width;
  for (std::size_t job = 0; job < row_of_.size(); ++job) {
    if (row_of_[job] < 0) continue;
    master_->set_cost(2 * row_of_[job], centre_[job] + width);
    master_->set_cost(2 * row_of_[job] + 1,
                      width < kWidestBox ? std::min(0.0, width - centre_[job]) : 0);
  }
}

bool TreeCover::is_boxed() const {
  for (int row = 0; row < rows_; ++row) {
    const int column = master_->basic()[row];
    if (column >= 2 * rows_ || master_->values()[row] < kTiny) continue;
    if (column % 2 == 0 || master_->duals()[column / 2] > kTiny) return true;
  }
  return false;
}

Terms<double> TreeCover::terms_of(const Tree& tree) const {
  std::vector<int> jobs = tree.jobs;
  std::sort(jobs.begin(), jobs.end());
  Terms<double> terms;
  for (const int job : jobs) {
    if (terms.empty() || terms.back().index != row_of_[job]) terms.push_back({row_of_[job], 0});
    ++terms.back().value;
  }
  return terms;
}

void TreeCover::add(Tree tree) {
  const Terms<double> terms = terms_of(tree);
  if (!master_->improves(Master<double>::kFree, terms, tree.machines + 1 + kTiny)) return;
  master_->add(Master<double>::kFree, terms, tree.machines + 1);
  columns_.push_back(known_.size()), known_.push_back(std::move(tree));
}

// True if it found a column.
bool TreeCover::price(double smoothing, bool thorough, Control& control) {
  std::vector<double> prices(centre_.size(), -1);
  for (std::size_t j = 0; j < prices.size(); ++j) {
    if (row_of_[j] < 0) continue;
    const double own = std::max(0.0, master_->duals()[row_of_[j]]);
    prices[j] = smoothing * centre_[j] + (1 - smoothing) * own;
  }
  const std::size_t before = known_.size();
  for (Tree& tree : pricer_.price(prices, control)) add(std::move(tree));
  double overlooked = 0;
  std::vector<double> safe = pricer_.safe_prices(thorough, overlooked, control);
  if (is_bound_) {
    if (!thorough && std::reduce(safe.begin(), safe.end()) > static_cast<double>(machines_))
      safe = pricer_.safe_prices(true, overlooked, control);
    best_ -= overlooked;
    const double bound = std::reduce(safe.begin(), safe.end());
    if (bound > best_) best_ = bound, weights_ = pricer_.gains(), first_centre_ = centre_ = safe;
  } else {  // true trees are priced by a heuristic, which gives no bound to go by
    for (std::size_t j = 0; j < prices.size(); ++j)
      centre_[j] = prices[j] < 0 ? centre_[j] : prices[j];
  }
  return known_.size() > before;
}

bool TreeCover::refutes(Control& control) {
  if (best_ <= static_cast<double>(machines_) || weights_.empty()) return false;
  std::vector<double> whole = std::exchange(weights_, {});
  for (double& weight : whole) weight = std::floor(weight * 0x1p24);
  if (forest_weights_refute(whole, pricer_.jobs(), machines_, control)) weights_ = whole;
  return !weights_.empty();
}

std::optional<bool> TreeCover::advance(Control& control) {
  if (rows_ == 0) return machines_ >= 0;  // no job is as long as a unit
  master_->forget_beyond(6 * static_cast<std::size_t>(rows_));
  const bool is_solved = master_->optimize(control) == Master<double>::Status::optimal;
  // A tree that costs less than its jobs do at the bottom of the box makes the master unbounded.
  if (!is_solved && box_ < kWidestBox) return set_box(box_ * kWidening), std::nullopt;
  const bool is_low = master_->objective() <= static_cast<double>(machines_) + kTiny;
  const bool boxed = is_boxed(), fits = is_low && !boxed, may_widen = boxed && box_ < kWidestBox;
  if (is_bound_ && fits) return true;
  bool goes_on = is_solved && (!fits || rounds_++ < kRoundsPerStep);
  goes_on = goes_on && (price(kSmoothing, false, control) || price(0, true, control) ||
                        price(0, false, control));
  if (is_bound_ && refutes(control)) return false;
  if (is_solved && may_widen && (is_low || !goes_on)) set_box(box_ * kWidening), goes_on = true;
  if (goes_on) return std::nullopt;
  return is_bound_ ? true : dive(fits);
}

// Fixes the trees that are nearly whole, or the most nearly whole one. When the rest does not fit,
// it frees the last trees and some others.
std::optional<bool> TreeCover::dive(bool fits) {
  std::vector<std::pair<double, std::size_t>> used;
  for (int row = 0; fits && row < rows_; ++row) {
    const double value = master_->values()[row];
    if (const int column = master_->basic()[row] - 2 * rows_; column >= 0 && value > kTiny)
      used.emplace_back(value + (value < kNearlyWhole ? kNoise * (random_.uniform() - 1) : 0),
                        columns_[column]);
  }
  std::sort(used.rbegin(), used.rend());
  if (used.empty() && fixed_.empty()) return false;
  for (const auto& [value, k] : used) {
    const auto& jobs = known_[k].jobs;
    if (std::any_of(jobs.begin(), jobs.end(), [&](int job) { return row_of_[job] < 0; })) continue;
    for (const int job : jobs) row_of_[job] = -1;
    machines_ -= fixed_.emplace_back(known_[k]).machines + 1;
    if (value < kNearlyWhole) break;
  }
  for (int more = 1 << random_.below(5); used.empty() && more-- >= 0 && !fixed_.empty();) {
    machines_ += fixed_.back().machines + 1, fixed_.pop_back();
    if (!fixed_.empty()) std::swap(fixed_[random_.below(fixed_.size())], fixed_.back());
  }
  start_master();
  if (rows_ == 0) return machines_ >= 0;
  return std::nullopt;
}

}  // namespace nfold::mcip
