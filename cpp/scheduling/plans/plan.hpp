// An instance and its schedules, in exact whole numbers. python/nfold/scheduling/problem/ has the
// same two as arrays.
#pragma once

#include <span>
#include <vector>

#include "scheduling/plans/orders.hpp"
#include "scheduling/plans/time.hpp"

namespace nfold::scheduling {

enum class Cutting { classes, splittable, preemptive };

// Job j takes p[j], and has the setup s[classes[j]]. Every class has a job.
struct Jobs {
  Jobs(Cutting how, Int machines, std::vector<Time> work, std::vector<Time> setups,
       std::vector<int> of_job);

  int size() const { return static_cast<int>(p.size()); }
  const Time& setup_of(Int job) const { return s[classes[job]]; }
  int machines_for_whole_jobs() const { return static_cast<int>(std::min<Int>(m, size())); }

  // Times as doubles, for the searches that only propose. Huge ones are divided by a power of two.
  double approximate(const Time& time, const Time& scale = 1) const;
  std::vector<double> approximate(const std::vector<Time>& times) const;
  Time exact(double time, Int scale) const;

  Cutting model;
  Int m;
  std::vector<Time> p, s;
  std::vector<int> classes;
  Buckets by_class;
  Time total;  // all processing, and one setup for each class
  Time divisor;
};

// A job, or a piece of one, on `repeat` machines in a row.
struct Part {
  Int job, machine;
  Time amount = {};
  Int repeat = 1;
  Time start = {}, setup = {};

  Time end() const { return start + setup + amount; }
};

// The parts by machine and then time. Times count in 1/scale.
struct Plan {
  Ratio makespan() const;
  Ratio total_setup() const;
  Time pieces() const;  // with every repeat counted

  std::vector<Part> parts;
  Time scale = 1;
};

// Each machine runs its whole jobs, in one batch for each class.
Plan assigned(const Jobs& jobs, std::span<const int> machine_of_job);

// Each machine runs its parts in the order given, with no gaps. Parts that share a machine must
// have the same `machine` and `repeat`.
Plan stacked(const Jobs& jobs, std::vector<Part> parts, const Time& scale);

// Each part's setup begins at its `start`.
Plan timed(const Jobs& jobs, std::vector<Part> parts, const Time& scale);

// Numbers the machines that have a part from 0, and returns their former numbers.
std::vector<Int> renumber_machines(std::vector<Part>& parts);

// For each job.
std::vector<int> count_parts(const Jobs& jobs, const std::vector<Part>& parts);

}  // namespace nfold::scheduling
