#include "scheduling/restoring/classes.hpp"

#include "scheduling/plans/orders.hpp"

namespace nfold::scheduling {
namespace {

struct Class {
  Int jobs = 0;
  bool is_fluid = false, is_whole = false, has_long = false;
  bool is_apart = false;  // each job is a batch
  bool is_exact = false;  // it has no placeholders
  Time rest;              // of its work, beside the rounded long jobs
};

RoundedClass object_of(Int index, const Class& own, const Time& setup, const ClassGrid& grid) {
  if (own.is_exact) return {index, own.is_apart ? 0 : grid.count(setup), 0, 1};
  const Int grain = own.has_long ? grid.fine_grain : grid.grain;
  const Int setup_grain = own.has_long ? grid.fine_grain : grid.setup_grain;
  const Int units = grid.count(setup, setup_grain) * setup_grain;
  const Int placeholders = grid.count(setup + own.rest - grid.unit * units, grain);
  return {index, units, std::max<Int>(0, placeholders), grain};
}

}  // namespace

Int ClassGrid::count(const Time& ticks, Int units) const {
  const Time length = unit * units;
  return (is_nearest ? (ticks * 2 + length) / (length * 2) : ticks / length).narrow();
}

RoundedClasses round_classes(std::span<const Int> classes, std::span<const Time> setup,
                             std::span<const Time> work, const ClassGrid& grid) {
  // Otherwise making the shares whole could raise a price, and a bound could be too high.
  if (grid.step % grid.grain || grid.step % grid.fine_grain || grid.setup_grain % grid.grain)
    throw std::logic_error("a grid's grains do not divide one another");
  std::vector<Class> all(setup.size());
  for (const Int k : grid.fluid) all[k].is_fluid = true;
  for (const Int k : grid.whole) all[k].is_whole = true;
  for (const Int k : classes) ++all[k].jobs;
  for (std::size_t k = 0; k < all.size(); ++k) {
    Class& own = all[k];
    own.is_apart = setup[k] < grid.small_setup;
    own.is_exact =
        own.is_apart || own.is_whole || (own.jobs <= grid.most_jobs_to_list && !own.is_fluid);
  }
  RoundedClasses result{std::vector<RoundedJob>(classes.size()), {}};
  for (std::size_t j = 0; j < classes.size(); ++j) {
    Class& own = all[classes[j]];
    Int& length = result.jobs[j].length;
    if (own.is_exact) {
      length = grid.count(work[j]);
    } else if (!own.is_fluid && work[j] >= grid.tiny_job) {
      length = grid.count(work[j], grid.job_grain) * grid.job_grain, own.has_long = true;
      if (length % grid.fine_grain) throw std::logic_error("a long job is not made of grains");
    }
    own.rest += work[j] - grid.unit * length;
  }
  std::vector<Int> owner(all.size());
  for (Int k = 0; k < std::ssize(all); ++k) {
    owner[k] = std::ssize(result.objects);
    if (all[k].jobs && !all[k].is_apart)
      result.objects.push_back(object_of(k, all[k], setup[k], grid));
  }
  for (std::size_t j = 0; j < classes.size(); ++j) {
    const Int k = classes[j];
    result.jobs[j].owner = owner[k];
    if (!all[k].is_apart) continue;
    // A bound leaves the setup out, and a schedule repeats it.
    const Int step = grid.is_nearest ? grid.step : 1;
    const Int steps = grid.count(grid.is_nearest ? setup[k] + work[j] : work[j], step);
    result.jobs[j] = {std::ssize(result.objects), std::max<Int>(1, steps) * step};
    result.objects.push_back(object_of(k, all[k], setup[k], grid));
  }
  return result;
}

CountedLengths count_lengths(const RoundedClasses& classes) {
  const std::vector<RoundedJob>& jobs = classes.jobs;
  const Buckets of(jobs.size(), classes.objects.size(),
                   [&](std::size_t j) { return jobs[j].owner; });
  CountedLengths found{{0}, {}, {}};
  std::vector<std::pair<Int, Int>> own;
  for (std::size_t k = 0; k < classes.objects.size(); ++k, own.clear()) {
    for (const int j : of[k]) {
      if (jobs[j].length > 0) own.emplace_back(jobs[j].length, 1);
    }
    const RoundedClass& object = classes.objects[k];
    if (object.placeholders > 0) own.emplace_back(object.placeholder_length, object.placeholders);
    if (own.empty()) own.emplace_back(0, 1);
    ranges::sort(own);
    for (Int last = -1; const auto& [length, count] : own) {
      if (std::exchange(last, length) != length)
        found.lengths.push_back(length), found.counts.push_back(0);
      found.counts.back() += count;
    }
    found.first.push_back(std::ssize(found.lengths));
  }
  return found;
}

}  // namespace nfold::scheduling
