// The searches of local_search/ behind one interface. They propose schedules in floating point, and
// here those are made exact.
#pragma once

#include <memory>
#include <optional>

#include "scheduling/local_search/class_search.hpp"
#include "scheduling/local_search/split_search.hpp"
#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

// A method that throws Stopped leaves it of no further use.
class Annealer {
 public:
  Annealer(const Jobs& jobs, std::uint64_t seed);

  // See fill_greedily. Each class is scheduled as one splittable job, and whole jobs follow that.
  // The search starts from there, but is only made once it is asked for.
  Plan start_greedily(const Ratio& floor, bool wrap, Control& control);
  void start_from(const Plan& plan, Control& control);

  Annealing& search(Control& control);
  Plan best() const;  // of the search

  // In the class model, which classes to divide is easier to change among splittable jobs than job
  // by job. This anneals those, from the greedy start, and is null in the other models.
  Annealing* fluid(Control& control);
  void follow_fluid(Control& control);

 private:
  Plan exactly(const Pieces& pieces) const;
  SplitSearch& split_search();
  ClassSearch& class_search();

  const Jobs& jobs_;
  std::uint64_t seed_;
  SplitJobs split_jobs_;
  ClassJobs class_jobs_;
  std::optional<SplitSearch> split_;
  std::optional<ClassSearch> classes_;
  // What the two have yet to start from.
  std::optional<Pieces> pieces_;
  std::optional<std::vector<int>> machines_;
};

}  // namespace nfold::scheduling
