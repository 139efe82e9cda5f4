#include "scheduling/proving/rounding.hpp"

#include "scheduling/proving/ratios.hpp"

namespace nfold::scheduling {

std::vector<JobInUnits> rounded_jobs(const Jobs& jobs, const Ratio& unit, int units, bool nearest) {
  const auto in_units = [&](const Time& time) {
    return ((time * unit.bottom * 2 + (nearest ? unit.top : 0)) / (unit.top * 2)).narrow();
  };
  std::vector<JobInUnits> rounded;
  for (const Time& work : class_work(jobs)) {
    const Time& s = jobs.s[rounded.size()];
    const Int length = std::max<Int>(in_units(work + s), nearest);
    const Int setup = std::max<Int>(0, std::min<Int>({in_units(s), length - 1, units - 1}));
    // All setups of a preemptive job fit in the time that its work leaves.
    const Time most =
        s > 0 && jobs.model == Cutting::preemptive
            ? std::clamp<Time>(quotient(less(multiple(unit, units), work), {s}), 1, units)
            : 0;
    rounded.push_back({static_cast<int>(setup), length - setup, static_cast<int>(most.narrow())});
  }
  return rounded;
}

}  // namespace nfold::scheduling
