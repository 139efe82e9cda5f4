#include "scheduling/local_search/layer_search.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <queue>
#include <tuple>

namespace nfold::scheduling {
namespace {

// A layer costs this much more to a job that crowds it, and so much more for each block. The search
// is much the same with half or twice as much.
constexpr double kCrowding = 0.3, kPerBlock = 0.15;
// After a sweep a price moves by this much for each block too many or too few, up to so many
// blocks.
constexpr double kLearning = 0.03;
constexpr int kMostBlocks = 5;
constexpr double kLeastPrice = 1e-3;  // of the mean, so that no setup is free
constexpr double kTilt = 0.01;        // at random, so that equal jobs go different ways
constexpr int kPatience = 30;         // crowded sweeps, after which the time line gains a layer
constexpr float kNever = 1e30f;

using Row = Eigen::Map<Eigen::ArrayXf>;

int nearest(double value) { return static_cast<int>(std::lround(value)); }

}  // namespace

LayerSearch::LayerSearch(SplitJobs jobs, std::uint64_t seed)
    : times_(std::move(jobs)),
      random_(seed),
      jobs_(times_.size()),
      order_(jobs_.size()),
      price_{1} {
  std::iota(order_.begin(), order_.end(), 0);
}

void LayerSearch::begin(double makespan, double floor, int count, std::int64_t sweeps) {
  unit_ = makespan / count, floor_ = floor, sweeps_left_ = sweeps;
  next_ = crowded_sweeps_ = 0;
  best_makespan_ = std::numeric_limits<double>::infinity();
  stretch_to(count);
  for (int j = 0; j < times_.size(); ++j) {
    Job& job = jobs_[j];
    job.length = std::max(1, nearest((times_.p[j] + times_.s[j]) / unit_));
    job.setup = std::min(job.length - 1, std::max(1, nearest(times_.s[j] / unit_)));
  }
}

void LayerSearch::stretch_to(int count) {
  const double factor = static_cast<double>(count) / layers();
  std::vector<double> price(count);
  for (int t = 0; t < count; ++t) price[t] = price_[static_cast<int>((t + 0.5) / factor)];
  price_ = std::move(price);
  excess_.assign(count, -static_cast<int>(times_.machines));
  for (Job& job : jobs_) {
    for (Block& block : job.blocks)
      block = {nearest(block.begin * factor), nearest(block.end * factor)};
    cover(job, 1);
  }
}

void LayerSearch::cover(const Job& job, int change) {
  for (const Block& block : job.blocks) {
    for (int t = block.begin; t < block.end; ++t) excess_[t] += change;
  }
}

bool LayerSearch::negotiate(Control& control, double goal) {
  try {
    while (sweeps_left_ > 0 && best_makespan_ > goal) {
      if (next_ == 0) random_.shuffle(order_);
      while (next_ < times_.size()) move(jobs_[order_[next_++]], control);
      end_sweep();
    }
  } catch (const Stopped&) {
    return false;
  }
  return true;
}

void LayerSearch::move(Job& job, Control& control) {
  cover(job, -1);
  const int end = layers();
  const double tilt = kTilt * random_.signed_uniform(), slope = 2 * tilt / end;
  before_.resize(end + 1);
  double sum = 0;
  for (int t = 0; t < end; ++t) {
    const int excess = excess_[t] + 1;
    const double factor =
        excess > 0 ? 1 + kCrowding + kPerBlock * excess : 1 / (1 - kPerBlock * excess);
    before_[t + 1] = static_cast<float>(sum += price_[t] * factor * (1 - tilt + slope * t));
  }
  const int setup = std::min(job.setup, end - 1), work = std::min(job.length, end) - setup;
  fill_table(setup, work);
  const auto cost = [&](int time, int done) { return table_[time * (work + 1) + done]; };
  job.blocks.clear();
  for (int time = end, left = work; left > 0;) {
    while (time - setup > left && cost(time - 1, left) <= cost(time, left)) --time;
    int best = left;
    float least = -before_[time - setup - left];
    for (int own = 1; own < left && time - left >= 2 * setup; ++own) {
      const int begin = time - setup - own;
      if (const float all = cost(begin, left - own) - before_[begin]; all < least)
        least = all, best = own;
    }
    job.blocks.push_back({time - setup - best, time});
    time -= setup + best, left -= best;
  }
  cover(job, 1);
  control.tick(200 + 20 * end + work * (end - setup - work) / 2);
}

// Only those cells are filled whose work can be done by then, and can still be finished.
void LayerSearch::fill_table(int setup, int work) {
  const int end = layers(), width = work + 1;
  table_.resize(static_cast<std::size_t>(end + 1) * width);
  open_.assign(end + 1, kNever);
  for (int time = 0; time <= end; ++time) {
    float* row = &table_[time * width];
    row[0] = 0;
    const int first = std::max(1, work - (end - time)), last = std::min(work, time - setup);
    if (last < first) continue;
    if (last == time - setup) row[last - width] = kNever;
    // A block whose first layer of work ends now.
    const int begin = time - setup - 1;
    const int opened = std::min(last, std::max(1, begin - setup + 1)) - first + 1;
    float* open = &open_[end - time + first];
    if (opened > 0) {
      Row own(open, opened);
      own = own.min(Row(&table_[begin * width + first - 1], opened) - before_[begin]);
    }
    const int count = last - first + 1;
    Row(row + first, count) = Row(row + first - width, count).min(Row(open, count) + before_[time]);
  }
}

void LayerSearch::end_sweep() {
  --sweeps_left_, next_ = 0;
  keep_if_best();
  for (int t = 0; t < layers(); ++t) {
    const double change = kLearning * std::clamp(excess_[t], -kMostBlocks, kMostBlocks);
    price_[t] *= change > 0 ? 1 + change : 1 / (1 - change);
  }
  const double mean = std::accumulate(price_.begin(), price_.end(), 0.0) / layers();
  for (double& price : price_) price = std::max(kLeastPrice, price / mean);
  if (*std::max_element(excess_.begin(), excess_.end()) <= 0) {
    crowded_sweeps_ = 0;
    if (unit_ * layers() > floor_ && layers() > 1) stretch_to(layers() - 1);
  } else if (++crowded_sweeps_ > kPatience) {
    crowded_sweeps_ = 0;
    stretch_to(layers() + 1);
  }
}

// A job's blocks share its rounding error. Each goes to the machine that is free first.
void LayerSearch::keep_if_best() {
  std::vector<std::tuple<int, double, int, int>> blocks;  // begin, saving, job, end
  for (int j = 0; j < times_.size(); ++j) {
    const auto count = static_cast<double>(jobs_[j].blocks.size());
    double saving = -times_.p[j] - count * times_.s[j];
    for (const Block& block : jobs_[j].blocks) saving += (block.end - block.begin) * unit_;
    for (const Block& block : jobs_[j].blocks)
      blocks.emplace_back(block.begin, saving / count, j, block.end);
  }
  std::sort(blocks.begin(), blocks.end());
  using Free = std::pair<double, int>;
  std::priority_queue<Free, std::vector<Free>, std::greater<>> machines;
  for (int i = 0; i < times_.machines; ++i) machines.emplace(0, i);
  std::vector<double> ready(jobs_.size());
  std::vector<Piece> pieces;
  for (const auto& [begin, saving, job, end] : blocks) {
    const auto [free, machine] = machines.top();
    const double amount = std::max(0.0, (end - begin) * unit_ - saving - times_.s[job]);
    ready[job] = std::max(free, ready[job]) + times_.s[job] + amount;
    machines.pop(), machines.emplace(ready[job], machine);
    pieces.push_back({job, machine, amount});
  }
  const double makespan = *std::max_element(ready.begin(), ready.end());
  if (makespan < best_makespan_) best_makespan_ = makespan, best_ = std::move(pieces);
}

}  // namespace nfold::scheduling
