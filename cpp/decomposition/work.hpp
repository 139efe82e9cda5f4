// What arithmetic on a model's numbers costs, for Control::tick.
#pragma once

#include "decomposition/exact.hpp"

namespace nfold::decomposition {

inline bool is_long(const Exact& number) {
  return !number.top().fits_wide() || !number.bottom().fits_wide();
}

// Bringing a long number to lowest terms may take milliseconds, so the clock is read often then.
inline Int work_on(const Exact& number) { return is_long(number) ? 10'000 : 100; }

}  // namespace nfold::decomposition
