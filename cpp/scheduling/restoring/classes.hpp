// Setup classes on a grid that is fitted to them. python/nfold/scheduling/models/setup_classes.py
// says why this is a relaxation when it rounds down.
#pragma once

#include <span>
#include <vector>

#include "scheduling/plans/time.hpp"

namespace nfold::scheduling {

// The names are those of Grid in models/grid.py. Times are in ticks, and the rest in units.
struct ClassGrid {
  Time unit, small_setup, tiny_job;
  bool is_nearest;  // or else it rounds down
  Int step, grain, setup_grain, job_grain, fine_grain;
  Int most_jobs_to_list;
  std::vector<Int> fluid, whole;

  Int count(const Time& ticks, Int units = 1) const;
};

struct RoundedJob {
  Int owner, length;  // the length is 0 if the job is tiny
};
struct RoundedClass {
  Int index, setup, placeholders, placeholder_length;
};
struct RoundedClasses {
  std::vector<RoundedJob> jobs;
  std::vector<RoundedClass> objects;
};

RoundedClasses round_classes(std::span<const Int> classes, std::span<const Time> setup,
                             std::span<const Time> work, const ClassGrid& grid);

// Where each object begins, its lengths in ascending order, and how many have each. An object that
// is only a setup has one job of no length.
struct CountedLengths {
  std::vector<Int> first, lengths, counts;
};
CountedLengths count_lengths(const RoundedClasses& classes);

}  // namespace nfold::scheduling
