// Rounds a lower bound up to the next value that the optimum can have.
#pragma once

#include <cstdint>
#include <vector>

#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

class Attainable {
 public:
  explicit Attainable(const Jobs& jobs) : jobs_(jobs) {}

  // The least value from `value` on, or above it if strict. `ceiling` is the makespan of a
  // schedule.
  Ratio round_up(const Ratio& value, bool strict, const Ratio& ceiling);

 private:
  Time next_load(const Time& least, const Time& ceiling);

  const Jobs& jobs_;
  // The loads that a machine can have, up to the first ceiling that each was needed for.
  std::vector<std::uint64_t> bits_;
  std::vector<Time> listed_;
};

}  // namespace nfold::scheduling
