// Arithmetic on a few ratios at a time. Results are not reduced.
#pragma once

#include <vector>

#include "scheduling/plans/plan.hpp"

namespace nfold::scheduling {

inline Time rounded_down(const Ratio& a) { return a.top / a.bottom; }
inline Time divided_up(const Time& a, const Time& b) { return (a + b - 1) / b; }
inline Time rounded_up(const Ratio& a) { return divided_up(a.top, a.bottom); }
inline Time next_whole(const Ratio& a, bool strict) {
  return strict ? rounded_down(a) + 1 : rounded_up(a);
}

inline Ratio sum(const Ratio& a, const Ratio& b) {
  return {a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom};
}
inline Ratio less(const Ratio& a, const Time& b) { return {a.top - b * a.bottom, a.bottom}; }
inline Ratio multiple(const Ratio& a, const Time& b) { return {a.top * b, a.bottom}; }
// How often b, which is above 0, goes into a.
inline Time quotient(const Ratio& a, const Ratio& b) {
  return a.top * b.bottom / (a.bottom * b.top);
}

// The processing time of each class.
inline std::vector<Time> class_work(const Jobs& jobs) {
  std::vector<Time> work(jobs.s.size());
  for (int j = 0; j < jobs.size(); ++j) work[jobs.classes[j]] += jobs.p[j];
  return work;
}

}  // namespace nfold::scheduling
