#include "scheduling/improving/finishing.hpp"

#include <set>

#include "scheduling/improving/rebalance.hpp"
#include "scheduling/local_search/levelling.hpp"

namespace nfold::scheduling {
namespace {

constexpr double kRounding = 1e-9;  // of a load in doubles
// The work for evening out loads, and what one round takes of it for each part.
constexpr double kEffort = 2e7, kWorkPerPart = 1000;
// Each try to drop slivers goes over all parts. So many may be gone over, in at most so many tries.
constexpr std::size_t kPartsToVisit = 10'000, kMostTries = 40;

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

// Repeated machines, and those whose parts must keep their times, stay as they are.
void divide(const Jobs& jobs, const Plan& plan, std::vector<Part>& free,
            std::vector<Part>& pinned) {
  const std::vector<int> count = count_parts(jobs, plan.parts);
  const auto pins = [&](const Part& part) {
    return part.repeat > 1 || (jobs.model == Cutting::preemptive && count[part.job] > 1);
  };
  for (auto first = plan.parts.begin(), last = first; first != plan.parts.end(); first = last) {
    while (last != plan.parts.end() && last->machine == first->machine) ++last;
    std::copy(first, last, std::back_inserter(std::any_of(first, last, pins) ? pinned : free));
  }
}

// Parts of one job that have come to one machine are joined.
Plan moved_to(const Jobs& jobs, std::vector<Part> parts, const std::vector<int>& machine,
              const Time& scale) {
  for (std::size_t k = 0; k < parts.size(); ++k) parts[k].machine = machine[k];
  renumber_machines(parts);
  if (jobs.model == Cutting::classes) {
    std::vector<int> machine_of_job(jobs.size());
    for (const Part& part : parts) machine_of_job[part.job] = static_cast<int>(part.machine);
    return assigned(jobs, machine_of_job);
  }
  ranges::sort(parts, {}, [](const Part& part) { return std::pair(part.machine, part.job); });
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
  std::vector<Part> free, pinned;
  divide(jobs, plan, free, pinned);
  renumber_machines(free);
  const auto machines =
      static_cast<int>(std::min<Int>(idle_machines(jobs, pinned), std::ssize(free)));
  WholeJobs whole{{}, jobs.approximate(jobs.s), {}, machines};
  std::vector<int> machine;
  for (const Part& part : free) {
    whole.work.push_back(jobs.approximate(part.amount, plan.scale));
    whole.group.push_back(jobs.classes[part.job]);
    machine.push_back(static_cast<int>(part.machine));
  }
  const std::vector<int> before = machine;
  level(whole, machine, kEffort, control);
  if (machine == before) return {};
  Plan result = moved_to(jobs, std::move(free), machine, plan.scale);
  for (Int last = -1, next = result.parts.back().machine + 1; Part& part : pinned) {
    if (std::exchange(last, part.machine) != part.machine) next += part.repeat;
    part.machine = next - part.repeat;
    result.parts.push_back(std::move(part));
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
  if (!has_idle && kWorkPerPart * static_cast<double>(plan.parts.size()) > kEffort) return {};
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
