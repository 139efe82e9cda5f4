#include "scheduling/improving/finishing.hpp"

#include <set>

#include "scheduling/improving/rebalance.hpp"
#include "scheduling/local_search/levelling.hpp"
#include "support/memory.hpp"

namespace nfold::scheduling {
namespace {

constexpr double kRounding = 1e-9;  // of a load in doubles
// The work for evening out loads, and what one round takes of it for each part.
constexpr double kEffort = 2e7, kWorkPerPart = 400;
// Each try to drop slivers goes over all parts. So many may be gone over, in at most so many tries.
constexpr std::size_t kPartsToVisit = 10'000, kMostTries = 40;

bool is_small(const Plan& plan) { return kWorkPerPart * 1.0 * plan.parts.size() <= kEffort; }

Int idle_machines(const Jobs& jobs, const std::vector<Part>& parts) {
  Int idle = jobs.m;
  for (Int last = -1; const Part& part : parts)
    idle -= std::exchange(last, part.machine) != part.machine ? part.repeat : 0;
  return idle;
}

// A preemptive job is never longer than the makespan, so an idle machine can run all of it.
Plan rejoined(const Jobs& jobs, Plan plan) {
  for (Int idle;
       std::ssize(plan.parts) > jobs.size() && (idle = idle_machines(jobs, plan.parts));) {
    const std::vector<int> count = count_parts(jobs, plan.parts);
    int end = 0;
    for (; end < jobs.size() && idle > 0; ++end) idle -= count[end] > 1;
    std::erase_if(plan.parts, [&](const Part& a) { return a.job < end && count[a.job] > 1; });
    Int machine = std::ssize(renumber_machines(plan.parts));
    for (int job = 0; job < end; ++job) {
      if (count[job] > 1) plan.parts.push_back({job, machine++, jobs.p[job] * plan.scale});
    }
    plan = timed(jobs, std::move(plan.parts), plan.scale);
  }
  return plan;
}

using Machine = std::span<const Part>;

// Whether the machine can give some of its parts to an idle one at no further setup.
bool can_give(const Jobs& jobs, Machine parts) {
  const int first = jobs.classes[parts.front().job];
  return parts.size() > 1 && (first != jobs.classes[parts.back().job] || jobs.s[first] == 0);
}

// Repeated machines, and those whose parts must keep their times, are pinned. If the others are too
// many to be evened out, only the fullest are free, one for each idle machine.
void divide(const Jobs& jobs, const Plan& plan, std::vector<Machine>& free,
            std::vector<Machine>& pinned) {
  const bool keeps_times = jobs.model == Cutting::preemptive;
  const std::vector<int> count = keeps_times ? count_parts(jobs, plan.parts) : std::vector<int>();
  const auto pins = [&](const Part& a) {
    return a.repeat > 1 || (keeps_times && count[a.job] > 1);
  };
  const bool are_few = is_small(plan);
  for (Machine rest = plan.parts; !rest.empty();) {
    std::size_t size = 1;
    while (size < rest.size() && rest[size].machine == rest[0].machine) ++size;
    const Machine own = rest.first(size);
    (ranges::any_of(own, pins) || !(are_few || can_give(jobs, own)) ? pinned : free).push_back(own);
    rest = rest.subspan(size);
  }
  if (are_few) return;
  ranges::stable_sort(free, std::greater(), [](Machine own) { return own.back().end(); });
  const Int givers = std::min<Int>(idle_machines(jobs, plan.parts), std::ssize(free));
  pinned.insert(pinned.end(), free.begin() + givers, free.end());
  free.resize(givers);
}

// Parts of one job that have come to one machine are joined.
Plan moved_to(const Jobs& jobs, std::vector<Part> parts, const std::vector<int>& machine,
              const Time& scale) {
  for (std::size_t k = 0; k < parts.size(); ++k) parts[k].machine = machine[k];
  renumber_machines(parts);
  ranges::sort(parts, {}, [&](const Part& part) {
    return std::tuple(part.machine, jobs.classes[part.job], part.job);
  });
  std::vector<Part> joined;
  for (Part& part : parts) {
    if (!joined.empty() && joined.back().machine == part.machine && joined.back().job == part.job) {
      joined.back().amount += part.amount;
    } else {
      joined.push_back(std::move(part));
    }
  }
  return stacked(jobs, std::move(joined), scale);
}

std::optional<Plan> with_even_loads(const Jobs& jobs, const Plan& plan, Control& control) {
  std::vector<Machine> free, pinned;
  divide(jobs, plan, free, pinned);
  WholeJobs whole{{}, jobs.approximate(jobs.s), {}, 0};
  std::vector<Part> parts;
  std::vector<int> machine;
  for (int i = 0; i < std::ssize(free); ++i) {
    for (const Part& part : free[i]) {
      whole.work.push_back(jobs.approximate(part.amount, plan.scale));
      whole.group.push_back(jobs.classes[part.job]);
      parts.push_back(part), machine.push_back(i);
    }
  }
  const Int machines = idle_machines(jobs, plan.parts) + std::ssize(free);
  whole.machines = static_cast<int>(std::min<Int>(machines, std::ssize(parts)));
  const std::vector<int> before = machine;
  level(whole, machine, is_small(plan) ? kEffort : 0, control);
  if (machine == before) return {};
  Plan result = moved_to(jobs, std::move(parts), machine, plan.scale);
  reserve_large(result.parts, plan.parts.size());
  for (Int next = result.parts.back().machine + 1; const Machine own : pinned) {
    for (const Part& part : own) result.parts.emplace_back(part).machine = next;
    next += own[0].repeat;
  }
  return result;
}

// For each job, the place of its largest part.
std::vector<int> largest_parts(const Jobs& jobs, const std::vector<Part>& parts) {
  std::vector<int> largest(jobs.size(), -1);
  for (int k = 0; k < std::ssize(parts); ++k) {
    int& own = largest[parts[k].job];
    if (own < 0 || parts[k].amount >= parts[own].amount) own = k;
  }
  return largest;
}

// Each of these parts goes into its job's largest. Starts then only give an order.
Plan merged(Plan plan, const std::vector<int>& slivers, const std::vector<int>& largest) {
  Integer common = 1;
  for (const int k : slivers) common = lcm(common, plan.parts[largest[plan.parts[k].job]].repeat);
  const Time finer(common);
  plan.scale *= finer;
  for (Part& part : plan.parts) part.start *= finer, part.setup *= finer, part.amount *= finer;
  for (const int k : slivers) {
    Part& into = plan.parts[largest[std::exchange(plan.parts[k].job, -1)]];
    into.amount += plan.parts[k].amount / into.repeat;
  }
  std::erase_if(plan.parts, [](const Part& part) { return part.job < 0; });
  return plan;
}

// Machines that repeat a part stay alike.
Plan refitted(const Jobs& jobs, Plan plan) {
  if (plan.pieces() == std::ssize(plan.parts)) return rebalanced(jobs, std::move(plan));
  return stacked(jobs, std::move(plan.parts), plan.scale);
}

}  // namespace

std::optional<Plan> plain_plan(const Jobs& jobs, const Ratio& ceiling, Control& control) {
  const WholeJobs whole{jobs.approximate(jobs.p), jobs.approximate(jobs.s), jobs.classes,
                        jobs.machines_for_whole_jobs()};
  const double most = jobs.model == Cutting::classes
                          ? jobs.approximate(ceiling.top, ceiling.bottom) * (1 + kRounding)
                          : Control::kNoLimit;
  const std::vector<int> machine = longest_first(whole, most, control);
  return machine.empty() ? std::nullopt : std::optional(assigned(jobs, machine));
}

std::optional<Plan> levelled(const Jobs& jobs, const Plan& plan, Control& control) {
  const bool has_idle = idle_machines(jobs, plan.parts) > 0;
  if (!has_idle && !is_small(plan)) return {};
  if (!has_idle || jobs.model != Cutting::preemptive || std::ssize(plan.parts) == jobs.size())
    return with_even_loads(jobs, plan, control);
  const Plan joined = rejoined(jobs, plan);
  return with_even_loads(jobs, joined, control).value_or(joined);
}

std::optional<Plan> without_slivers(const Jobs& jobs, const Plan& given, const Ratio& ceiling,
                                    const std::function<Plan(const Plan&)>& refit) {
  if (jobs.model == Cutting::classes) return {};
  std::optional<Plan> best;
  std::set<std::pair<Int, Ratio>> needed;
  std::size_t batch = given.parts.size();
  for (auto tries = std::min(kMostTries, kPartsToVisit / (batch + 1)); tries > 0; --tries) {
    const Plan& plan = best ? *best : given;
    const std::vector<int> largest = largest_parts(jobs, plan.parts);
    const auto key = [&](int k) {
      return std::pair(plan.parts[k].job, Ratio{plan.parts[k].amount, plan.scale});
    };
    std::vector<int> slivers;
    for (int k = 0; k < std::ssize(plan.parts); ++k) {
      const Part& part = plan.parts[k];
      if (part.amount < part.setup && part.repeat == 1 && largest[part.job] != k &&
          !needed.contains(key(k)))
        slivers.push_back(k);
    }
    if (slivers.empty()) break;
    ranges::stable_sort(slivers, {}, [&](int k) { return plan.parts[k].amount; });
    slivers.resize(std::min(batch, slivers.size()));
    Plan other = merged(plan, slivers, largest);
    other = refit ? refit(other) : refitted(jobs, std::move(other));
    if (other.total_setup() < plan.total_setup() && other.parts.size() < plan.parts.size() &&
        !(ceiling < other.makespan())) {
      best = std::move(other);
    } else if (slivers.size() == 1) {
      needed.insert(key(slivers[0]));
    } else {
      batch = std::max<std::size_t>(1, slivers.size() / 4);
    }
  }
  return best;
}

}  // namespace nfold::scheduling
