#include "mcip/grids.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "mcip/partitions.hpp"

namespace nfold::mcip {
namespace {

// A bound cuts work this finely, unless pricing would then fill more than so many cells a row².
constexpr int kGrainsInAStep = 8, kCellsPerSquaredRow = 1500;
// With more distinct setups than this, they are rounded to half a step, so that tables are shared.
constexpr std::size_t kFewSetups = 48;
// In a large class, a job of fewer steps than this is short. Classes with few short jobs get rows
// if they are this share of the work: at most so many for each row of sizes, and this many in any
// case.
constexpr int kShortSteps = 3, kJobRowsPerRow = 2, kJobRows = 220;
constexpr double kLeastShare = 0.2;
// A class whose work is mostly in jobs above this part of T is cut only as a last resort.
constexpr double kLong = 0.125;
// Other classes list about so many partitions for each row, and always those of so few jobs.
constexpr Int kListed = 100, kAlwaysListed = 4;
// The networks of all classes have this many arcs for each row, or a quarter where speed counts.
constexpr Int kArcs = 6000;

Int ways_to_divide(const Point& lengths, Int room) {
  return partitions_of({Rule::batches, Point(lengths.size(), 1), 0, 1, 0, lengths}, room);
}

// Chooses the classes to cut like splittable jobs, which suits those with many short jobs.
//
// Of the others, the small ones list their partitions and the large ones get rows for their long
// jobs. Lengths are merged, and then more jobs count as short, until those rows are few enough.
class ClassChoice {
 public:
  ClassChoice(const Shares& jobs, const GridWishes& wishes)
      : jobs_(jobs), wishes_(wishes), capacity_(wishes.rows * wishes.step), all_(jobs.s.size()) {
    for (std::size_t j = 0; j < jobs.p.size(); ++j) {
      Class& own = all_[jobs.classes[j]];
      ++own.count, own.work += jobs.p[j], own.long_work += jobs.p[j] > kLong ? jobs.p[j] : 0;
    }
    const Int listed = most_listed();
    for (std::size_t k = 0; k < all_.size(); ++k) {
      // The rounding asks this exactly, and must not find a large setup that is small here.
      if (jobs.s[k] < wishes.small_setup * (1 - 1e-9)) continue;
      all_[k].is_large = all_[k].count > kMostJobsToList;
      all_[k].is_fluid = all_[k].is_coarse() ? all_[k].is_large : all_[k].count > listed;
    }
  }

  void choose(GridDetails& grid) {
    choose_networks(grid);
    for (int shorter = kShortSteps * wishes_.step; wishes_.job_rows && shorter <= capacity_;
         shorter *= 2) {
      if (choose_job_rows(shorter, grid)) break;
    }
    for (int k = 0; k < std::ssize(all_); ++k) {
      if (all_[k].is_fluid) grid.fluid.push_back(k);
    }
  }

 private:
  struct Class {
    Int count = 0;
    double work = 0, long_work = 0;
    bool is_large = false, is_fluid = false;

    bool is_coarse() const { return 2 * long_work > work; }
  };

  Int most_listed() const {
    Point classes(kMostJobsToList + 1);  // by their number of jobs
    for (const Class& own : all_) {
      if (own.count <= kMostJobsToList && !own.is_coarse()) ++classes[own.count];
    }
    for (Int count = 1, partitions = 0; count <= kMostJobsToList; ++count) {
      partitions += classes[count] * ways_to_divide(Point(count, 1), count);
      if (count > kAlwaysListed && partitions > kListed * wishes_.rows) return count - 1;
    }
    return kMostJobsToList;
  }

  // A network knows both the jobs and that batches are whole, so it gives the strongest bound. The
  // smallest classes come first.
  void choose_networks(GridDetails& grid) {
    const bool is_thorough = wishes_.job_rows && wishes_.is_for_a_bound;
    const bool wants_all = is_thorough && std::ssize(jobs_.p) <= kJobRows;
    std::map<std::pair<Int, int>, Point> wanted;
    for (std::size_t j = 0; j < jobs_.p.size(); ++j) {
      const int k = jobs_.classes[j];
      if (all_[k].is_large && (wants_all || all_[k].is_coarse()))
        wanted[{all_[k].count, k}].push_back(static_cast<Int>(jobs_.p[j] * capacity_));
    }
    Int arcs = kArcs * wishes_.rows / (is_thorough ? 1 : 4);
    for (const auto& [key, lengths] : wanted) {
      const int k = key.second;
      const Int own = ways_to_divide(lengths, static_cast<Int>((1 - jobs_.s[k]) * capacity_));
      if ((arcs -= own) < 0) break;
      if (own > 0) grid.whole.push_back(k), all_[k].is_fluid = all_[k].is_large = false;
    }
  }

  std::vector<char> with_few_jobs_below(int shorter) const {
    Point few(all_.size());
    for (std::size_t j = 0; j < jobs_.p.size(); ++j)
      few[jobs_.classes[j]] += jobs_.p[j] * capacity_ < shorter;
    std::vector<char> chosen(all_.size());
    double work = 0, all_work = 0;
    for (std::size_t k = 0; k < all_.size(); ++k) {
      chosen[k] = all_[k].is_large && 4 * few[k] < all_[k].count;
      work += chosen[k] * all_[k].work, all_work += all_[k].work;
    }
    for (std::size_t k = 0; k < all_.size(); ++k) {
      chosen[k] = all_[k].is_coarse()
                      ? chosen[k] || (all_[k].is_large && shorter <= kLong * capacity_)
                      : chosen[k] && work >= kLeastShare * all_work;
    }
    return chosen;
  }

  // False if more jobs must count as short.
  bool choose_job_rows(int shorter, GridDetails& grid) {
    const std::vector<char> chosen = with_few_jobs_below(shorter);
    const Int count = std::count(chosen.begin(), chosen.end(), true);
    const Int rows_left = std::max(kJobRows, kJobRowsPerRow * wishes_.rows) - 2 * count;
    if (count == 0) return true;
    const int tiny = shorter / 2;
    for (int grain = wishes_.job_grain; 2 * grain <= tiny && rows_left >= 0; grain *= 2) {
      std::set<std::pair<int, Int>> kinds;
      for (std::size_t j = 0; j < jobs_.p.size() && std::ssize(kinds) <= rows_left; ++j) {
        if (const double length = jobs_.p[j] * capacity_;
            chosen[jobs_.classes[j]] && length >= tiny)
          kinds.emplace(jobs_.classes[j], static_cast<Int>(length / grain));
      }
      if (std::ssize(kinds) > rows_left) continue;
      grid.tiny_job = tiny, grid.job_grain = grain;
      for (std::size_t k = 0; k < all_.size(); ++k) all_[k].is_fluid &= !chosen[k];
      return true;
    }
    return false;
  }

  const Shares& jobs_;
  const GridWishes& wishes_;
  int capacity_;
  std::vector<Class> all_;
};

// The finest grain that pricing can afford. Work that is cut with the same setup shares a table.
void refine_grain(const Shares& jobs, const GridWishes& wishes, GridDetails& grid) {
  std::vector<double> works(jobs.s.size());
  for (std::size_t j = 0; j < jobs.p.size(); ++j) works[jobs.classes[j]] += jobs.p[j];
  std::map<double, double> by_setup;
  std::vector<double> by_half_step(2 * wishes.rows + 1);
  for (std::size_t at = 0; at < (jobs.has_classes ? grid.fluid.size() : works.size()); ++at) {
    const std::size_t k = jobs.has_classes ? grid.fluid[at] : at;
    const double setup = std::min(jobs.s[k], 1.0);
    const double rest = 1 + static_cast<double>(works.size()) * std::max(0.0, 0.5 - setup);
    const double work = jobs.is_splittable ? std::min(works[k], rest) : works[k];
    if (jobs.has_classes && work > kMostMachinesInAKnapsack) continue;
    const auto note = [&](double& most) {
      most = std::max(most, work * std::min(work, 1 - setup));
    };
    if (by_setup.size() <= kFewSetups) note(by_setup[setup]);
    note(by_half_step[static_cast<int>(2 * wishes.rows * setup)]);
  }
  const bool are_few = by_setup.size() <= kFewSetups;
  double cells = are_few ? 0 : std::accumulate(by_half_step.begin(), by_half_step.end(), 0.0);
  for (const auto& [setup, own] : by_setup) cells += are_few ? own : 0;
  int grains = kGrainsInAStep;
  while (grains > 1 && cells * grains * grains > kCellsPerSquaredRow) grains /= 2;
  grid.grain = wishes.step / grains;
  grid.setup_grain = are_few ? grid.grain : std::max(grid.grain, wishes.step / 2);
}

}  // namespace

GridDetails fit_grid(const Shares& jobs, const GridWishes& wishes) {
  GridDetails grid{wishes.step, wishes.step};
  if (jobs.has_classes) ClassChoice(jobs, wishes).choose(grid);
  if (wishes.is_for_a_bound) refine_grain(jobs, wishes, grid);
  return grid;
}

}  // namespace nfold::mcip
