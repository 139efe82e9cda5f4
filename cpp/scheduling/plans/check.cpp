#include "scheduling/plans/check.hpp"

#include "support/memory.hpp"

namespace nfold::scheduling {
namespace {

using Found = std::optional<Fault>;
using Parts = std::vector<const Part*>;

Found in_each_part(const Jobs& jobs, const Plan& plan) {
  const Int most = jobs.model == Cutting::splittable ? jobs.m : 1;
  for (const Part& part : plan.parts) {
    const auto fault = [&](const char* kind) { return Fault{kind, part.job, &part}; };
    if (part.job < 0 || part.job >= jobs.size()) return Fault{"no job", part.job};
    if (part.repeat < 1 || part.repeat > most) return fault(most == 1 ? "repeated" : "repeat");
    if (part.machine < 0 || part.machine > jobs.m - part.repeat) return fault("no machine");
    if (part.start < 0 || part.setup < 0 || part.amount < 0) return fault("negative");
  }
  return {};
}

Found in_amounts(const Jobs& jobs, const Plan& plan, const std::vector<int>& count) {
  if (const auto none = ranges::find(count, 0); none != count.end())
    return Fault{"missing", none - count.begin()};
  for (int job = 0; jobs.model == Cutting::classes && job < jobs.size(); ++job) {
    if (count[job] > 1) return Fault{"split", job};
  }
  std::vector<Time> done;
  reserve_large(done, jobs.size());
  done.resize(jobs.size());
  for (const Part& part : plan.parts) done[part.job] += part.amount * part.repeat;
  for (int job = 0; job < jobs.size(); ++job) {
    if (Time due = jobs.p[job] * plan.scale; done[job] != due)
      return Fault{"amount", job, nullptr, nullptr, done[job], due};
  }
  return {};
}

Found in_setups(const Jobs& jobs, const Plan& plan) {
  for (const Part* before = nullptr; const Part& part : plan.parts) {
    const bool in_batch = jobs.model == Cutting::classes && before &&
                          before->machine == part.machine &&
                          jobs.classes[before->job] == jobs.classes[part.job];
    before = &part;
    if (in_batch && part.setup == 0) continue;
    if (Time due = jobs.setup_of(part.job) * plan.scale; part.setup != due)
      return Fault{"setup", part.job, &part, nullptr, part.setup, due};
  }
  return {};
}

// Each must end before the next begins.
Found in_sequence(Parts& parts) {
  const auto earlier = [](const Part* a, const Part* b) { return a->start < b->start; };
  if (!std::is_sorted(parts.begin(), parts.end(), earlier)) ranges::stable_sort(parts, earlier);
  for (std::size_t k = 1; k < parts.size(); ++k) {
    const Part *first = parts[k - 1], *next = parts[k];
    if (first->end() > next->start)
      return Fault{"overlap", first->job, first, next, first->end(), next->start};
  }
  return {};
}

bool takes_time(const Part& part) { return part.setup > 0 || part.amount > 0; }

// Two parts that share any machine share the first machine of one of them.
Found on_machines(const std::vector<Part>& parts) {
  Parts active;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Part &part = parts[k], *next = k + 1 < parts.size() ? &parts[k + 1] : nullptr;
    if (takes_time(part)) active.push_back(&part);
    const bool goes_on = next && next->machine == part.machine;
    if (goes_on ? next->start < part.start : next && next->machine < part.machine)
      return Fault{"order", next->job, next};
    if (goes_on) continue;
    if (Found fault = in_sequence(active); fault || !next) return fault;
    std::erase_if(active, [&](const Part* a) { return a->machine + a->repeat <= next->machine; });
  }
  return {};
}

Found in_two_places(const std::vector<Part>& parts, const std::vector<int>& count) {
  Parts pieces, own;
  for (const Part& part : parts) {
    if (count[part.job] > 1 && takes_time(part)) pieces.push_back(&part);
  }
  if (pieces.empty()) return {};
  const Buckets of(pieces.size(), count.size(), [&](std::size_t k) { return pieces[k]->job; });
  for (std::size_t job = 0; job < count.size(); ++job, own.clear()) {
    for (const int k : of[job]) own.push_back(pieces[k]);
    if (Found fault = in_sequence(own)) return fault;
  }
  return {};
}

}  // namespace

std::optional<Fault> find_fault(const Jobs& jobs, const Plan& plan) {
  if (Found fault = in_each_part(jobs, plan)) return fault;
  const std::vector<int> count = count_parts(jobs, plan.parts);
  if (Found fault = in_amounts(jobs, plan, count)) return fault;
  if (Found fault = in_setups(jobs, plan)) return fault;
  if (Found fault = on_machines(plan.parts)) return fault;
  return jobs.model == Cutting::preemptive ? in_two_places(plan.parts, count) : Found{};
}

std::optional<Fault> find_cut_piece(const Jobs& jobs, const Plan& plan,
                                    std::span<const Time> pieces) {
  for (const Part& part : plan.parts) {
    const Time found = part.amount * pieces[part.job], due = jobs.p[part.job] * plan.scale;
    if (due > 0 && found / due * due != found)
      return Fault{"piece", part.job, &part, nullptr, found, due};
  }
  return {};
}

}  // namespace nfold::scheduling
