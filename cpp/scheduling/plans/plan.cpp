#include "scheduling/plans/plan.hpp"

#include <cmath>

#include "support/memory.hpp"

namespace nfold::scheduling {
namespace {

constexpr int kMostBits = 200;  // products of two times must stay far from overflow

void sort_by_machine(std::vector<Part>& parts) {
  const auto less = [](const Part& a, const Part& b) { return a.machine < b.machine; };
  if (std::is_sorted(parts.begin(), parts.end(), less)) return;
  std::vector<Int> machine(parts.size());
  ranges::transform(parts, machine.begin(), &Part::machine);
  const std::size_t used = renumber(machine).size();
  const Buckets buckets(parts.size(), used, [&](std::size_t k) { return machine[k]; });
  std::vector<Part> sorted;
  reserve_large(sorted, parts.size());
  for (const int k : buckets.order) sorted.push_back(std::move(parts[k]));
  parts = std::move(sorted);
}

}  // namespace

Jobs::Jobs(Cutting how, Int machines, std::vector<Time> work, std::vector<Time> setups,
           std::vector<int> of_job)
    : model(how),
      m(machines),
      p(std::move(work)),
      s(std::move(setups)),
      classes(std::move(of_job)),
      by_class(classes.size(), s.size(), [&](std::size_t j) { return classes[j]; }) {
  for (const Time& time : p) total += time;
  for (const Time& time : s) total += time;
  divisor = Time(Integer::power_of_two(std::max(0, total.integer().bits() - kMostBits)));
}

double Jobs::approximate(const Time& time, const Time& scale) const {
  if (time.is_small() && scale == 1 && divisor == 1) return static_cast<double>(time.narrow());
  return ratio(time.integer(), (scale * divisor).integer());
}

std::vector<double> Jobs::approximate(const std::vector<Time>& times) const {
  std::vector<double> result(times.size());
  ranges::transform(times, result.begin(), [&](const Time& time) { return approximate(time); });
  return result;
}

Time Jobs::exact(double time, Int scale) const {
  const double whole = std::floor(time), rest = (time - whole) * static_cast<double>(scale);
  return Time(Integer::nearest(whole) * scale + Integer::nearest(rest)) * divisor;
}

Ratio Plan::makespan() const {
  Time last;
  for (const Part& part : parts) {
    if (Time end = part.end(); end > last) last = std::move(end);
  }
  return {last, scale};
}

Ratio Plan::total_setup() const {
  Time sum;
  for (const Part& part : parts) sum += part.setup * part.repeat;
  return {sum, scale};
}

Time Plan::pieces() const {
  Time sum;
  for (const Part& part : parts) sum += part.repeat;
  return sum;
}

Plan assigned(const Jobs& jobs, std::span<const int> machine_of_job) {
  assert(std::ssize(machine_of_job) == jobs.size());
  if (machine_of_job.empty()) return {};
  std::vector<int> next(ranges::max(machine_of_job) + 2);
  for (const int machine : machine_of_job) ++next[machine + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  Plan plan;
  reserve_large(plan.parts, jobs.size());
  plan.parts.resize(jobs.size());
  for (int kind = 0; kind < std::ssize(jobs.s); ++kind) {
    for (const int job : jobs.by_class[kind]) {
      const int machine = machine_of_job[job];
      Part& part = plan.parts[next[machine]++];
      // Until the pass below, `repeat` holds the class, which would be slow to look up there.
      part.job = job, part.machine = machine, part.amount = jobs.p[job], part.repeat = kind;
    }
  }
  Time end;
  for (Int machine = -1, kind = -1; Part& part : plan.parts) {
    if (std::exchange(machine, part.machine) != part.machine) end = 0, kind = -1;
    if (kind != part.repeat) part.setup = jobs.s[kind = part.repeat];
    part.repeat = 1, part.start = end;
    end = part.end();
  }
  return plan;
}

Plan stacked(const Jobs& jobs, std::vector<Part> parts, const Time& scale) {
  sort_by_machine(parts);
  for (const Part* before = nullptr; Part& part : parts) {
    const bool follows = before && before->machine == part.machine;
    const bool in_batch = follows && jobs.model == Cutting::classes &&
                          jobs.classes[before->job] == jobs.classes[part.job];
    part.setup = in_batch ? 0 : jobs.setup_of(part.job) * scale;
    part.start = follows ? before->end() : 0;
    before = &part;
  }
  return {std::move(parts), scale};
}

Plan timed(const Jobs& jobs, std::vector<Part> parts, const Time& scale) {
  sort_by_machine(parts);
  for (Part& part : parts) part.setup = jobs.setup_of(part.job) * scale;
  const auto earlier = [](const Part& a, const Part& b) {
    return a.start != b.start ? a.start < b.start : a.end() < b.end();
  };
  for (auto first = parts.begin(), last = first; first != parts.end(); first = last) {
    while (last != parts.end() && last->machine == first->machine) ++last;
    if (!std::is_sorted(first, last, earlier)) std::stable_sort(first, last, earlier);
  }
  return {std::move(parts), scale};
}

std::vector<Int> renumber_machines(std::vector<Part>& parts) {
  std::vector<Int> machine(parts.size());
  ranges::transform(parts, machine.begin(), &Part::machine);
  std::vector<Int> used = renumber(machine);
  for (std::size_t k = 0; k < parts.size(); ++k) parts[k].machine = machine[k];
  return used;
}

std::vector<int> count_parts(const Jobs& jobs, const std::vector<Part>& parts) {
  std::vector<int> count(jobs.size());
  for (const Part& part : parts) ++count[part.job];
  return count;
}

}  // namespace nfold::scheduling
