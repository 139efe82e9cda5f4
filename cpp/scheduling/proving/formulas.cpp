#include "scheduling/proving/formulas.hpp"

#include "scheduling/proving/ratios.hpp"
#include "support/ranges.hpp"

namespace nfold::scheduling {
namespace {

// A search over T ends at this relative width, unless whole numbers end it sooner.
constexpr Int kPrecision = 1 << 24;
// Rounding sizes to 1/k of a machine says little once k is past the jobs on a machine.
constexpr Int kMostShares = 8;

// A number that is `low`, or whose predecessor is refuted.
template <class Refuted>
Time first_not_refuted(Refuted refuted, Time low) {
  const Time precision = std::max<Time>(1, low / kPrecision);
  Time high = low;
  for (Time step = precision; refuted(high); step *= 8) low = high + 1, high += step;
  while (high - low >= precision) {
    const Time middle = (low + high) / 2;
    refuted(middle) ? low = middle + 1 : high = middle;
  }
  return low;
}

// A machine in use has a load of at least the base and its sizes.
struct Items {
  Items(std::vector<Time> all, Time least) : sizes(std::move(all)), base(std::move(least)) {
    ranges::sort(sizes);
    for (const Time& size : sizes) before.push_back(before.back() + size);
  }
  Int count() const { return std::ssize(sizes); }
  Int above(const Time& size) const { return sizes.end() - ranges::upper_bound(sizes, size); }

  std::vector<Time> sizes, before{0};  // ascending, and their sums
  Time base;
};

// A bound for some of the jobs holds for all.
std::vector<int> longest_of(const Jobs& jobs) {
  std::vector<Time> lengths;
  for (int j = 0; j < jobs.size(); ++j)
    lengths.push_back(jobs.setup_of(j) + (jobs.model == Cutting::classes ? jobs.p[j] : 0));
  Time least;
  if (const Time spare = jobs.size() - Time(jobs.m) * kMostShares; spare > 0) {
    std::vector<Time> parted = lengths;
    std::nth_element(parted.begin(), parted.begin() + spare.narrow(), parted.end());
    least = parted[spare.narrow()];
  }
  std::vector<int> chosen;
  for (int j = 0; j < jobs.size(); ++j) {
    if (lengths[j] >= least) chosen.push_back(j);
  }
  return chosen;
}

std::vector<Items> items_of(const Jobs& jobs) {
  const bool are_whole = jobs.model == Cutting::classes;
  std::vector<Time> sizes;
  std::vector<int> longest(are_whole ? jobs.s.size() : 0, -1);  // of each class, among the sizes
  for (const int j : longest_of(jobs)) {
    sizes.push_back(are_whole ? jobs.p[j] : jobs.setup_of(j));
    if (!are_whole) continue;
    int& own = longest[jobs.classes[j]];
    if (own < 0 || sizes[own] < sizes.back()) own = static_cast<int>(sizes.size()) - 1;
  }
  std::vector<Items> found;
  if (const Time& shortest = *ranges::min_element(jobs.s); are_whole && shortest > 0)
    found.emplace_back(sizes, shortest);
  // Wherever the longest job of a class runs, its setup is paid.
  for (std::size_t k = 0; k < longest.size(); ++k) {
    if (longest[k] >= 0) sizes[longest[k]] += jobs.s[k];
  }
  found.emplace(found.begin(), std::move(sizes), 0);
  return found;
}

// Of the km + r largest sizes, some r machines hold at least r(k + 1), for 1 ≤ r ≤ m.
Time pigeonhole(const Items& items, Int m) {
  Time most = items.sizes.back();
  for (Int taken = m + 1; taken <= items.count(); ++taken) {
    const Int k = (taken - 1) / m, r = taken - k * m, first = items.count() - taken;
    most = std::max(most, divided_up(items.before[first + r * (k + 1)] - items.before[first], r));
  }
  return most;
}

// Whether a dual feasible function shows that m bins of size T are too few. Such a function maps
// sizes that fit in one bin to weights that sum to at most 1.
bool cannot_be_packed(const Items& items, Int m, const Time& T) {
  const std::vector<Time>& sizes = items.sizes;
  if (T < 1 || T < sizes.back()) return T < sizes.back();
  // Fekete and Schepers: a size weighs q/k if it is more than q/(k + 1) of a bin. Sizes in one bin
  // then have q's that sum to less than k + 1.
  for (Int k = 1; k <= kMostShares; ++k) {
    Int points = 0;
    for (Int q = 1; q <= k; ++q) points += items.above(T * q / (k + 1));
    if (points > k * m) return true;
  }
  // Martello and Toth: for λ ≤ T/2, a size above T − λ shares its bin only with sizes below λ. So
  // count the former as a whole bin, and the latter as nothing.
  for (Int small = 0, large = items.count(); small < large && sizes[small] * 2 <= T; ++small) {
    while (sizes[large - 1] > T - sizes[small]) --large;
    if (items.before[large] - items.before[small] > T * (m - items.count() + large)) return true;
  }
  return false;
}

}  // namespace

Ratio longest_job_bound(const Jobs& jobs) {
  // Some machine does at least 1/m of a splittable job, after its setup.
  Ratio longest{0, jobs.model == Cutting::splittable ? jobs.m : 1};
  for (int j = 0; j < jobs.size(); ++j)
    longest.top = std::max(longest.top, jobs.setup_of(j) * longest.bottom + jobs.p[j]);
  return longest;
}

// Within a makespan of T, a class with work P is on at least ⌈P / (T − s)⌉ machines.
//
// Let f(T) be the average load with those setups. Either OPT > T or OPT ≥ f(T), so for any T above
// all setups the smaller of T and f(T) is a bound.
Ratio by_forced_setups(const Jobs& jobs, const Ratio& low) {
  const bool is_whole = jobs.model == Cutting::classes;
  const Time scale = is_whole ? 1 : divided_up(low.bottom * kPrecision, low.top);
  const Time first = rounded_up(multiple(low, scale)), fitting = rounded_down(low);
  std::vector<std::pair<Time, Time>> long_ones;
  for (std::size_t k = 0; const Time& work : class_work(jobs)) {
    const Time& setup = jobs.s[k++];
    if (work > 0 && work + setup > fitting) long_ones.emplace_back(setup * scale, work * scale);
  }
  if (long_ones.empty()) return low;
  const auto load = [&](const Time& T) {
    Time all = jobs.total * scale;
    for (const auto& [setup, work] : long_ones)
      all += (work - 1) / std::max<Time>(T - setup, 1) * setup;
    return all;
  };
  const Time T =
      first_not_refuted([&](const Time& own) { return load(own) > own * jobs.m; }, first);
  const Ratio smaller = std::min<Ratio>({T, scale}, {load(T), scale * jobs.m});
  // Past the first, T − 1 is refuted, and in the class model the optimum is whole.
  return std::max(smaller, T == first ? low : Ratio{T - (is_whole ? 0 : 1), scale});
}

// Machines that share cut jobs form components, and one of them has at least the average load.
//
// If it has k machines, its jobs with one setup each are a whole number from k·average up, and it
// pays k − 1 further setups. That is ⌈average⌉ for k = 1, and half a setup more on each otherwise.
Ratio by_whole_loads(const Jobs& jobs, const Ratio& low) {
  if (jobs.model == Cutting::classes) return low;
  const Ratio average{jobs.total, jobs.m}, shared = sum(average, {*ranges::min_element(jobs.s), 2});
  return std::max(low, std::min(Ratio{rounded_up(average)}, shared));
}

Ratio by_longest_jobs(const Jobs& jobs, const Ratio& low) {
  Ratio bound = low;
  for (const Items& items : items_of(jobs))
    bound = std::max(bound, Ratio{items.base + pigeonhole(items, jobs.m)});
  return bound;
}

Ratio by_bin_packing(const Jobs& jobs, const Ratio& low) {
  Ratio bound = low;
  for (const Items& items : items_of(jobs)) {
    if (items.count() <= jobs.m) continue;
    const auto refuted = [&](const Time& T) { return cannot_be_packed(items, jobs.m, T); };
    const Time room = first_not_refuted(refuted, rounded_down(bound) - items.base);
    bound = std::max(bound, Ratio{items.base + room});
  }
  return bound;
}

}  // namespace nfold::scheduling
