#include "relaxation/lagrangian.hpp"

#include <algorithm>
#include <cmath>

#include "program/solution.hpp"
#include "support/memory.hpp"
#include "support/parallel.hpp"

namespace nfold {
namespace {

// A task is long enough to pay for starting a thread, and a batch short enough to stop in time.
constexpr Int kWorkPerTask = 300'000;
constexpr std::size_t kTasksPerBatch = 64;

// At first the oracles that search share about so much work in a pass, within limits for each.
constexpr double kFirstPass = 2e7, kLeastPatience = 1e4, kMostPatience = 3e5;

// Covers the rounding of a margin that was an Integer.
constexpr double kMarginSafety = 1 - 0x1p-40;

struct Findings {
  Integer total, doubt;
  Int work = 0;
  OracleEfforts efforts;
  std::vector<int> changed;
  BrickPoints rays, others;
};

struct Pass {
  const Problem& problem;
  Lagrangian& lagrangian;
  Context& context;
  bool wants_others;

  // Stops early once `most_work` is done, and beside other threads at a brick that needs to be
  // alone. Returns the first brick not priced.
  int run(int first, int end, Int most_work, Findings& found, bool is_alone = true) const {
    Weigher weigher(*problem.frame, lagrangian.prices, context, lagrangian.patience);
    Point before;
    std::vector<Point> others;
    Wide singles = 0;  // below 2^52 each
    for (; first < end && found.work < most_work; ++first) {
      const Brick& brick = problem.bricks[first];
      problem.expect_after(first);
      if (brick.count == 0) continue;
      if (!is_alone && !brick.oracle->is_shareable(lagrangian.patience)) break;
      const std::span<Int> x = problem.slice(lagrangian.x, first);
      if (before.size() < x.size()) before.resize(x.size());
      ranges::copy(x, before.begin());
      weigher.visit(brick, [&]<class V>(const Objective<V>& objective) {
        const double began =
            brick.oracle->is_shareable(lagrangian.patience) ? 0 : context.control.work();
        auto minimum = brick.oracle->minimize(objective, x,
                                              wants_others && brick.count > 1 ? &others : nullptr);
        if (!minimum.ray.empty()) {
          minimum = {objective.of(x), 0, minimum.work, std::move(minimum.ray)};
          found.rays.emplace_back(first, std::move(minimum.ray));
        }
        assert(brick.oracle->region().is_within_bounds(x) && minimum.margin >= 0);
        assert(minimum.doubt >= V(0) && objective.of(x) == minimum.value + minimum.doubt);
        if (std::is_same_v<V, double> && brick.count == 1) {
          singles += whole(minimum.value).narrow();
        } else {
          found.total += whole(minimum.value) * brick.count;
        }
        const auto polled = static_cast<Int>(
            brick.oracle->is_shareable(lagrangian.patience) ? 0 : context.control.work() - began);
        if (minimum.doubt != V(0)) found.doubt += whole(minimum.doubt) * brick.count;
        found.efforts.record(*brick.oracle, minimum.work + polled);
        found.work += 40 + 2 * brick.width() + minimum.work;
        lagrangian.margin[first] = minimum.margin * kMarginSafety;
      });
      Int change = 0;
      for (std::size_t k = 0; k < x.size(); ++k) change |= x[k] ^ before[k];
      if (change != 0) found.changed.push_back(first);
      for (Point& other : others) found.others.emplace_back(first, std::move(other));
      others.clear();
    }
    found.total += singles;
    return first;
  }

  void collect(Findings& found) const {
    lagrangian.total += found.total;
    lagrangian.doubt += found.doubt;
    *context.oracles += found.efforts;
    lagrangian.changed.insert(lagrangian.changed.end(), found.changed.begin(), found.changed.end());
    ranges::move(found.rays, std::back_inserter(lagrangian.rays));
    ranges::move(found.others, std::back_inserter(lagrangian.others));
    context.control.tick(found.work);
  }
};

}  // namespace

Lagrangian::Lagrangian(const Problem& problem, int threads)
    : patience(std::clamp(kFirstPass / (1 + problem.size()), kLeastPatience, kMostPatience)) {
  reserve_large(margin, problem.size(), threads);
  margin.resize(problem.size());
  reserve_large(x, problem.start.back(), threads);
  for (const Brick& brick : problem.bricks) {
    x.insert(x.end(), brick.oracle->any_point().begin(), brick.oracle->any_point().end());
  }
}

void Lagrangian::update(const Problem& problem, Prices new_prices, Context& context,
                        bool wants_others) {
  prices = std::move(new_prices);
  total = prices.ignores_costs ? 0 : problem.constant * prices.denominator;
  for (int row = 0; row < problem.rows(); ++row) total += prices.values[row] * problem.rhs[row];
  doubt = 0;
  changed.clear();
  rays.clear();
  others.clear();
  const Pass pass{problem, *this, context, wants_others};
  for (int done = 0; done < problem.size();) {
    // One task alone shows how many bricks make a task. The split does not depend on the threads.
    Findings probe;
    const int size = pass.run(done, problem.size(), kWorkPerTask, probe) - done;
    pass.collect(probe);
    done += size;
    const std::size_t left = (problem.size() - done + size - 1) / size;
    std::vector<Findings> found(
        std::min(left, probe.work > 16 * kWorkPerTask ? 2 : kTasksPerBatch));
    std::vector<int> reached(found.size());
    const auto first = [&](std::size_t task) {
      return static_cast<int>(std::min<std::size_t>(done + task * size, problem.size()));
    };
    run_in_parallel(context.control.threads(), found.size(), [&](std::size_t task) {
      reached[task] = pass.run(first(task), first(task + 1), 8 * kWorkPerTask, found[task], false);
    });
    for (std::size_t task = 0; task < found.size(); ++task) {
      pass.collect(found[task]);
      // Bricks that the task left are finished here, between polls.
      for (int at = reached[task]; at < first(task + 1);) {
        Findings rest;
        at = pass.run(at, first(task + 1), kWorkPerTask, rest);
        pass.collect(rest);
      }
    }
    done = first(found.size());
  }
}

void Lagrangian::prefer(const Problem& problem, int brick, PointView point) {
  const std::span<Int> own = problem.slice(x, brick);
  if (ranges::equal(own, point)) return;
  ranges::copy(point, own.begin());
  margin[brick] = 0;
}

double Lagrangian::margin_at_rank(std::size_t rank) const {
  if (rank >= margin.size()) return HUGE_VAL;
  // Only those below the last cut can still be among the least.
  std::vector<double> least;
  double cut = HUGE_VAL;
  const auto select = [&] {
    ranges::nth_element(least, least.begin() + rank);
    cut = least[rank];
    least.resize(rank + 1);
  };
  for (const double own : margin) {
    if (own < cut) least.push_back(own);
    if (least.size() > 3 * rank + 16) select();
  }
  if (least.size() > rank) select();
  return cut;
}

std::vector<Integer> Lagrangian::residual(const Problem& problem, int threads) const {
  std::vector<Integer> rest = problem.rhs;
  const auto image = [&](int first, int end) {
    ImageSum sum(problem.rows());
    for (int i = first; i < end; ++i) {
      problem.expect_after(i);
      sum.add(problem.bricks[i].A1, problem.slice(x, i), problem.bricks[i].count);
    }
    return sum.total();
  };
  over_ranges(threads, problem.size(), image, [&](const std::vector<Integer>& sum) {
    for (int row = 0; row < problem.rows(); ++row) rest[row] -= sum[row];
  });
  return rest;
}

}  // namespace nfold
