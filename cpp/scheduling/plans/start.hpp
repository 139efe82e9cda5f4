// Schedules that lay the work along a line, and cut the line into the machines' rooms.
#pragma once

#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

// The line holds all work and a setup for each class, and is cut into m stretches. Up to rounding,
// a stretch is no longer than the optimum. So this is within 3 times the optimum in the class
// model, and within 2.01 times in the others.
Plan starting_plan(const Jobs& jobs);

// The machines that some work fills to the lowest whole level under which they have room for it,
// the lightest first, and where on the line each room ends. There is at least one.
struct Rooms {
  Rooms(const std::vector<Time>& loads, const Time& work);

  std::vector<Int> machines;
  std::vector<Time> ends;
};

// Next-fit: each item goes to the machine in whose room it begins.
std::vector<Int> fill_to_a_level(const std::vector<Time>& loads, const std::vector<Time>& lengths);

// Adds the other jobs, whole, to a plan of the chosen ones whose times count in `unit`.
Plan completed(const Jobs& jobs, const Plan& some, const std::vector<Int>& chosen,
               const Time& unit);

}  // namespace nfold::scheduling
