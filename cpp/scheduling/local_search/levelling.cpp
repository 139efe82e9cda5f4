#include "scheduling/local_search/levelling.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

#include "scheduling/plans/orders.hpp"
#include "support/memory.hpp"

namespace nfold::scheduling {
namespace {

constexpr std::int64_t kWorkPerJob = 60;  // for its turn in a sort and a heap
constexpr double kNoise = 1e-9;           // of a load; a smaller gain may be a rounding error

using Loaded = std::pair<double, int>;  // a machine, after its load

// Knows the first machine with the least load. Unlike a heap it needs no branches.
class Tournament {
 public:
  explicit Tournament(int machines)
      : leaves_(std::bit_ceil(1u * machines)),
        load_(2 * leaves_, bits_of(HUGE_VAL)),
        winner_(2 * leaves_) {
    std::fill_n(load_.begin() + leaves_, machines, 0);
    std::iota(winner_.begin() + leaves_, winner_.end(), 0);
    for (unsigned k = leaves_; --k > 0;) load_[k] = load_[2 * k], winner_[k] = winner_[2 * k];
  }

  int lightest() const { return static_cast<int>(winner_[1]); }

  // Returns the new load of what was the lightest machine.
  double add(double work) {
    double result;
    std::memcpy(&result, &load_[1], sizeof result);
    std::uint64_t least = bits_of(result += work);
    unsigned winner = winner_[1];
    for (unsigned k = leaves_ + winner; load_[k] = least, winner_[k] = winner, k > 1; k /= 2) {
      const unsigned other_wins = load_[k ^ 1] < least + (k & 1);
      winner ^= (winner ^ winner_[k ^ 1]) & -other_wins;
      least = std::min(least, load_[k ^ 1]);
    }
    return result;
  }

 private:
  // Doubles from +0 up are in the order of their bits.
  static std::uint64_t bits_of(double load) {
    std::uint64_t bits;
    std::memcpy(&bits, &load, sizeof bits);
    return bits;
  }

  unsigned leaves_;
  std::vector<std::uint64_t> load_;
  std::vector<unsigned> winner_;
};

// The machines on which each class has been, in a small hash table for each.
class Visited {
 public:
  explicit Visited(const WholeJobs& jobs) : first_(jobs.setup.size() + 1) {
    for (const int group : jobs.group) ++first_[group + 1];
    for (int& size : first_) size = size > 1 ? 2 * std::min(size, jobs.machines) : 0;
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    machines_.resize(first_.back(), -1);
  }

  // False if it was there before.
  bool insert(int group, int machine) {
    const std::uint64_t size = first_[group + 1] - first_[group];
    if (size == 0) return true;
    int* const own = &machines_[first_[group]];
    std::uint64_t at = (2654435769u * static_cast<std::uint32_t>(machine)) * size >> 32;
    while (own[at] >= 0 && own[at] != machine) at = at + 1 < size ? at + 1 : 0;
    return std::exchange(own[at], machine) != machine;
  }

 private:
  std::vector<int> first_, machines_;
};

// Lowers `ceiling` to the makespan, or returns nothing as soon as it is sure to be above it.
std::vector<int> in_order_of(const WholeJobs& jobs, double setup_weight, double& ceiling,
                             Control& control) {
  std::vector<double> keys(jobs.work.size());
  for (std::size_t j = 0; j < keys.size(); ++j)
    keys[j] = -jobs.work[j] - setup_weight * jobs.setup[jobs.group[j]];
  double spare = ceiling * jobs.machines * (1 + kNoise), makespan = 0;
  spare -= std::reduce(jobs.work.begin(), jobs.work.end());
  spare -= std::reduce(jobs.setup.begin(), jobs.setup.end());
  Tournament loads(jobs.machines);
  Visited visited(jobs);
  std::vector<char> is_begun(jobs.setup.size());
  std::vector<int> machine(keys.size());
  const std::vector<int> order = ascending(keys);
  for (std::size_t k = 0; k < order.size(); ++k) {
    control.tick(kWorkPerJob);
    const int j = order[k], group = jobs.group[j], ahead = order[std::min(k + 8, order.size() - 1)];
    prefetch(&jobs.work[ahead]), prefetch(&jobs.group[ahead]);
    const double setup = visited.insert(group, machine[j] = loads.lightest()) * jobs.setup[group];
    if (std::exchange(is_begun[group], true)) spare -= setup;
    makespan = std::max(makespan, loads.add(jobs.work[j] + setup));
    if (makespan > ceiling || spare < 0) return {};
  }
  ceiling = makespan;
  return machine;
}

class Leveller {
 public:
  Leveller(const WholeJobs& jobs, std::vector<int>& machine, Control& control)
      : jobs_(jobs),
        machine_(machine),
        control_(control),
        on_(jobs.machines),
        load_(jobs.machines),
        seen_(jobs.setup.size()),
        item_of_(jobs.setup.size()) {
    for (int j = 0; j < std::ssize(machine); ++j) on_[machine[j]].push_back(j);
    for (int i = 0; i < jobs.machines; ++i) weigh(i);
  }

  // Each idle machine takes about half of the fullest machine that can part with something.
  void fill_idle() {
    std::priority_queue<Loaded> fullest;
    for (int i = 0; i < jobs_.machines; ++i) fullest.emplace(load_[i], i);
    for (int idle = 0; idle < jobs_.machines; ++idle) {
      while (on_[idle].empty() && !fullest.empty()) {
        const int giver = fullest.top().second;
        fullest.pop();
        if (!even_out(giver, idle)) continue;
        fullest.emplace(load_[giver], giver);
        fullest.emplace(load_[idle], idle);
      }
    }
  }

  // The first round pairs the fullest with the emptiest. After m rounds all pairs have met.
  void even_out_all(double effort) {
    const int m = jobs_.machines;
    const double end = control_.work() + effort;
    std::vector<int> order(m);
    std::iota(order.begin(), order.end(), 0);
    for (int quiet = 0, round = 0; quiet < m && control_.work() < end; ++round) {
      std::stable_sort(order.begin(), order.end(),
                       [&](int a, int b) { return load_[a] > load_[b]; });
      control_.tick(kWorkPerJob * m);
      ++quiet;
      for (int a = 0; a < m; ++a) {
        const int b = (2 * std::int64_t{m} - 1 - round % m - a) % m;
        if (a < b && even_out(order[a], order[b])) quiet = 0;
      }
    }
  }

 private:
  // What can move at no further setup: a job whose class is there or free, or else a whole batch.
  struct Item {
    double size;
    std::vector<int> jobs;
  };

  std::vector<Item> items(int from, int to) {
    const std::int64_t there = ++stamp_, batched = ++stamp_;
    for (const int j : on_[to]) seen_[jobs_.group[j]] = there;
    std::vector<Item> found;
    for (const int j : on_[from]) {
      const int group = jobs_.group[j];
      if (seen_[group] == there || jobs_.setup[group] == 0) {
        found.push_back({jobs_.work[j], {j}});
        continue;
      }
      if (std::exchange(seen_[group], batched) != batched) {
        item_of_[group] = found.size();
        found.push_back({jobs_.setup[group], {}});
      }
      found[item_of_[group]].size += jobs_.work[j];
      found[item_of_[group]].jobs.push_back(j);
    }
    std::stable_sort(found.begin(), found.end(),
                     [](const Item& a, const Item& b) { return a.size > b.size; });
    return found;
  }

  // Moves what fits into half the difference, or else makes the best exchange.
  bool even_out(int full, int light) {
    double gap = load_[full] - load_[light];
    const double noise = kNoise * load_[full];
    if (gap <= noise && !on_[light].empty()) return false;
    control_.tick(4 * kWorkPerJob * (std::ssize(on_[full]) + std::ssize(on_[light]) + 1));
    const std::vector<Item> given = items(full, light);
    bool moved = false;
    for (const Item& item : given) {
      if (item.size <= noise || 2 * item.size > gap) continue;
      assign(item, light);
      gap -= 2 * item.size;
      moved = true;
    }
    if (!moved && on_[light].empty()) {
      if (given.size() < 2) return false;
      assign(given.back(), light);
    } else if (!moved && !exchange(given, full, light, gap, noise)) {
      return false;
    }
    regroup(full, light);
    return true;
  }

  bool exchange(const std::vector<Item>& given, int full, int light, double gap, double noise) {
    std::vector<Item> taken = items(light, full);
    taken.push_back({0, {}});
    const Item *best_given = nullptr, *best_taken = nullptr;
    double best = gap - 2 * noise;
    std::size_t k = 0;
    for (const Item& item : given) {
      const auto left = [&](std::size_t at) { return gap - 2 * (item.size - taken[at].size); };
      while (k + 1 < taken.size() && left(k + 1) >= 0) ++k;
      for (std::size_t at = k; at < std::min(k + 2, taken.size()); ++at) {
        if (std::abs(left(at)) >= best) continue;
        best = std::abs(left(at));
        best_given = &item;
        best_taken = &taken[at];
      }
    }
    if (best_given == nullptr) return false;
    assign(*best_given, light);
    assign(*best_taken, full);
    return true;
  }

  void assign(const Item& item, int to) {
    for (const int j : item.jobs) machine_[j] = to;
  }

  void regroup(int a, int b) {
    [[maybe_unused]] const double before = std::max(load_[a], load_[b]);
    std::vector<int> both = std::exchange(on_[a], {});
    both.insert(both.end(), on_[b].begin(), on_[b].end());
    on_[b].clear();
    for (const int j : both) on_[machine_[j]].push_back(j);
    weigh(a);
    weigh(b);
    assert(std::max(load_[a], load_[b]) <= before * (1 + kNoise));
  }

  void weigh(int i) {
    load_[i] = 0;
    ++stamp_;
    for (const int j : on_[i]) {
      const int group = jobs_.group[j];
      const bool first = std::exchange(seen_[group], stamp_) != stamp_;
      load_[i] += jobs_.work[j] + (first ? jobs_.setup[group] : 0);
    }
  }

  const WholeJobs& jobs_;
  std::vector<int>& machine_;
  Control& control_;
  std::vector<std::vector<int>> on_;
  std::vector<double> load_;
  std::vector<std::int64_t> seen_;  // for each class, the last stamp that it was given
  std::vector<std::size_t> item_of_;
  std::int64_t stamp_ = 0;
};

}  // namespace

std::vector<int> longest_first(const WholeJobs& jobs, double ceiling, Control& control) {
  if (jobs.work.empty()) return {};
  std::vector<int> best = in_order_of(jobs, 1, ceiling, control);
  if (ranges::count(jobs.setup, jobs.setup[0]) == std::ssize(jobs.setup)) return best;
  if (!best.empty()) ceiling = std::nextafter(ceiling, -1);
  std::vector<int> other = in_order_of(jobs, 0, ceiling, control);
  return other.empty() ? best : other;
}

void level(const WholeJobs& jobs, std::vector<int>& machine, double effort, Control& control) {
  Leveller leveller(jobs, machine, control);
  try {
    leveller.fill_idle();
    leveller.even_out_all(effort);
  } catch (const Stopped&) {
    // A poll comes only between two complete moves.
  }
}

}  // namespace nfold::scheduling
