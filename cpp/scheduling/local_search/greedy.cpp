#include "scheduling/local_search/greedy.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "scheduling/local_search/pace.hpp"
#include "scheduling/plans/orders.hpp"
#include "support/ranges.hpp"

namespace nfold::scheduling {
namespace {

// The search for T ends when the listed machines are this close to full.
constexpr double kPrecision = 5e-4;
constexpr std::int64_t kWorkPerJob = 40;

class Filling {
 public:
  Filling(const SplitJobs& jobs, bool wrap, Control& control) : jobs_(jobs), wrap_(wrap) {
    pace_.obey(control);
    std::vector<double> sizes(jobs.size());
    ranges::transform(jobs.p, jobs.s, sizes.begin(), std::plus());
    for (const int j : ascending(sizes)) by_size_.emplace_back(sizes[j], j);
    if (!wrap) return;
    control.poll();
    for (const int j : ascending(jobs.s)) by_setup_.emplace_back(jobs.s[j], j);
  }

  bool attempt(double T, Pieces& result) {
    T_ = result.makespan = T;
    result.pieces.clear();
    double machines = jobs_.machines;
    if (!set_full_machines_aside(result.own, machines)) return false;
    int left = jobs_.size();
    Piece carried{-1, 0, 0};
    for (int machine = 0; left > 0 || carried.job >= 0; ++machine) {
      if (machine >= machines) return false;
      double gap = T;
      const auto place = [&](int job, double amount) {
        pace_(result.pieces.size());
        result.pieces.push_back({job, machine, amount});
        gap -= jobs_.s[job] + amount;
      };
      if (carried.job >= 0) place(std::exchange(carried.job, -1), carried.amount);
      for (int job; (job = take_longest_within(gap)) >= 0; --left) place(job, rest_[job]);
      if (const int job = take_shortest_setup_within(gap); job >= 0) {
        carried = {job, 0, rest_[job] - (gap - jobs_.s[job])};
        place(job, gap - jobs_.s[job]);
        --left;
      }
    }
    return true;
  }

 private:
  bool set_full_machines_aside(std::vector<double>& own, double& machines) {
    own.assign(jobs_.size(), 0);
    rest_ = jobs_.p;
    items_ = by_size_;
    auto first_long = items_.end();
    while (first_long != items_.begin() && first_long[-1].first > T_) {
      auto& [size, j] = *--first_long;
      const double room = T_ - jobs_.s[j];
      if (jobs_.preemptive || room <= 0) return false;
      own[j] = std::ceil(rest_[j] / room) - 1;
      rest_[j] = std::clamp(rest_[j] - own[j] * room, 0.0, room);
      size = std::min(T_, rest_[j] + jobs_.s[j]);
      machines -= own[j];
    }
    std::sort(first_long, items_.end());
    std::inplace_merge(items_.begin(), first_long, items_.end());
    position_.resize(items_.size());
    sizes_.clear(), ends_.clear();
    for (int k = 0; k < std::ssize(items_); ++k) {
      position_[items_[k].second] = k + 1;
      if (sizes_.empty() || sizes_.back() < items_[k].first)
        sizes_.push_back(items_[k].first), ends_.push_back(k);
    }
    ends_.push_back(jobs_.size());
    untaken_.resize(items_.size() + 1);
    std::iota(untaken_.begin(), untaken_.end(), 0);
    next_setup_ = 0;
    return true;
  }

  int take_longest_within(double gap) {
    std::size_t fitting = gap >= sizes_.back() ? sizes_.size() : 0;
    if (fitting == 0 && gap >= sizes_[0])
      fitting = ranges::upper_bound(sizes_, gap) - sizes_.begin();
    int at = ends_[fitting];
    while (untaken_[at] != at) at = untaken_[at] = untaken_[untaken_[at]];
    if (at == 0) return -1;
    untaken_[at] = at - 1;
    return items_[at - 1].second;
  }

  int take_shortest_setup_within(double gap) {
    for (; wrap_ && next_setup_ < std::ssize(by_setup_); ++next_setup_) {
      const auto [setup, j] = by_setup_[next_setup_];
      const int at = position_[j];
      if (untaken_[at] != at || (jobs_.preemptive && rest_[j] + 2 * setup > T_)) continue;
      if (setup >= gap) break;
      untaken_[at] = at - 1;
      return j;
    }
    return -1;
  }

  using Item = std::pair<double, int>;

  const SplitJobs& jobs_;
  bool wrap_;
  Pace pace_;
  double T_ = 0;
  std::vector<Item> by_size_, by_setup_, items_;
  std::vector<double> rest_;
  // The sizes that occur, and how many items have one of the first k.
  std::vector<double> sizes_;
  std::vector<int> ends_;
  // Positions in items_ count from 1. untaken_ leads down to the nearest item that is left, or 0.
  std::vector<int> position_, untaken_;
  int next_setup_ = 0;
};

}  // namespace

Pieces fill_greedily(const SplitJobs& jobs, double floor, bool wrap, Control& control) {
  Filling filling(jobs, wrap, control);
  Pieces best, trial;
  const auto fits = [&](double T) {
    control.poll(kWorkPerJob * jobs.size());
    if (!filling.attempt(T, trial)) return false;
    std::swap(best, trial);
    return true;
  };
  const double precision = floor * kPrecision * std::clamp(jobs.size() / jobs.machines, 1e-10, 1.0);
  double low = floor, high = floor;
  for (double step = precision; !fits(high); step *= 4) low = std::exchange(high, high + step);
  while (high - low > std::max(1.5 * precision, high * 1e-14)) {
    const double middle = (low + high) / 2;
    (fits(middle) ? high : low) = middle;
  }
  return best;
}

}  // namespace nfold::scheduling
