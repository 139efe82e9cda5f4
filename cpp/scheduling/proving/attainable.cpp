#include "scheduling/proving/attainable.hpp"

#include "scheduling/proving/ratios.hpp"
#include "support/ranges.hpp"

namespace nfold::scheduling {
namespace {

// Listing the loads that a machine can have must stay a matter of milliseconds, also for a check.
constexpr Int kMostBitSteps = 100'000'000, kMostJobsInBits = 1000, kMostJobsToList = 16;

using Bits = std::vector<std::uint64_t>;

// The least fraction from `value` on whose denominator is at most `most`. Its neighbours among
// those are its last convergent that is one of them, and the last mediant after that.
Ratio next_fraction(Ratio value, Int most) {
  Ratio before{0, 1}, last{1, 0};
  while (value.bottom > 0) {
    const Time whole = rounded_down(value);
    const bool is_cut = before.bottom + whole * last.bottom > most;
    const Time steps = is_cut ? (most - before.bottom) / last.bottom : whole;
    const Ratio next{before.top + steps * last.top, before.bottom + steps * last.bottom};
    if (is_cut) return std::max(last, next);
    before = std::exchange(last, next);
    value = {value.bottom, value.top - whole * value.bottom};
  }
  return last;
}

// to |= from << shift. The two may be the same.
void add_shifted(Bits& to, const Bits& from, Int shift) {
  const Int words = shift / 64, bits = shift % 64;
  for (Int k = std::ssize(to) - 1; k >= words; --k)
    to[k] |= from[k - words] << bits | (k > words && bits ? from[k - words - 1] >> (64 - bits) : 0);
}

Bits loads_as_bits(const Jobs& jobs, Int ceiling) {
  Bits loads(ceiling / 64 + 1), with_class;
  loads[0] = 1;
  for (std::size_t k = 0; k < jobs.s.size(); ++k) {
    with_class.assign(loads.size(), 0);
    for (const int j : jobs.by_class[k]) {
      add_shifted(with_class, with_class, jobs.p[j].narrow());
      add_shifted(with_class, loads, (jobs.s[k] + jobs.p[j]).narrow());
    }
    add_shifted(loads, with_class, 0);
  }
  return loads;
}

std::vector<Time> loads_listed(const Jobs& jobs, const Time& ceiling) {
  std::vector<Time> loads{0};
  for (std::size_t k = 0; k < jobs.s.size(); ++k) {
    const std::size_t without_class = loads.size();
    for (const int j : jobs.by_class[k]) {
      for (std::size_t at = loads.size(); at-- > 0;) {
        Time load = loads[at] + jobs.p[j] + (at < without_class ? jobs.s[k] : 0);
        if (load <= ceiling) loads.push_back(std::move(load));
      }
    }
  }
  ranges::sort(loads);
  return loads;
}

}  // namespace

Ratio Attainable::round_up(const Ratio& value, bool strict, const Ratio& ceiling) {
  if (jobs_.model == Cutting::preemptive) return value;
  if (jobs_.model == Cutting::classes)
    return {next_load(next_whole(value, strict), rounded_down(ceiling))};
  // Once it is fixed which job visits which machine, the best makespan is, by max-flow min-cut, the
  // whole work confined to some k machines, divided by k. If that is above a/b, then by 1/(bm).
  return next_fraction({value.top * jobs_.m + (strict ? 1 : 0), value.bottom * jobs_.m}, jobs_.m);
}

// The optimum is the load of some machine: a set of jobs and their setups.
Time Attainable::next_load(const Time& least, const Time& ceiling) {
  if (least >= ceiling) return least;
  if (ceiling * jobs_.size() <= kMostBitSteps && jobs_.size() <= kMostJobsInBits) {
    if (bits_.empty()) bits_ = loads_as_bits(jobs_, ceiling.narrow());
    for (Int load = least.narrow(); load / 64 < std::ssize(bits_); ++load) {
      if (bits_[load / 64] >> load % 64 & 1) return load;
    }
  } else if (jobs_.size() <= kMostJobsToList) {
    if (listed_.empty()) listed_ = loads_listed(jobs_, ceiling);
    if (least <= listed_.back()) return *ranges::lower_bound(listed_, least);
  }
  return least;
}

}  // namespace nfold::scheduling
