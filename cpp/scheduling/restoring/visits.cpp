#include "scheduling/restoring/visits.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace nfold::scheduling {
namespace {

// An overflow shows work that is confined to some machines. No amounts can beat their average load.
Ratio highest_average(const Jobs& jobs, const std::vector<Int>& own,
                      const std::vector<Branch>& upwards, std::vector<Time> work, Ratio T) {
  // A machine's load is work − count·T, where count is how many full machines are below it.
  std::vector<Int> count(work.size());
  for (const Branch& branch : upwards) {
    const Time& setup = jobs.s[branch.job];
    Int full = own[branch.job];
    Time rest = jobs.p[branch.job] + setup * full;
    for (const Int i : branch.below) rest += work[i] += setup, full += count[i] + 1;
    work[branch.home] += setup;
    if (rest * T.bottom > T.top * full) work[branch.home] += rest, count[branch.home] += full;
  }
  for (std::size_t i = 0; i < work.size(); ++i) {
    if (work[i] * T.bottom > T.top * (count[i] + 1)) T = {work[i], count[i] + 1};
  }
  return T;
}

// Newton's method.
Ratio least_makespan(const Jobs& jobs, const std::vector<Int>& own,
                     const std::vector<Branch>& upwards, const std::vector<Time>& base) {
  Ratio T{0, 1};
  for (const Time& load : base) T.top = std::max(T.top, load);
  for (const Branch& branch : upwards) {
    const Time &p = jobs.p[branch.job], &s = jobs.s[branch.job];
    T.top = std::max(T.top, jobs.model == Cutting::preemptive ? p + s * 2 : s);
  }
  for (Ratio raised; T < (raised = highest_average(jobs, own, upwards, base, T));) T = raised;
  const Time common(gcd(T.top.integer(), T.bottom.integer()));
  return {T.top / common, T.bottom / common};
}

// The amounts at a makespan of T, in 1/T.bottom. Machines that a job has to itself come after those
// that have a `load`.
std::vector<Part> fill_upwards(const Jobs& jobs, const std::vector<Int>& own,
                               std::vector<Branch> upwards, std::vector<Time> load,
                               const Ratio& T) {
  std::vector<Part> pieces;
  for (Time& time : load) time *= T.bottom;
  for (Int next = std::ssize(load); Branch& branch : upwards) {
    const Int job = branch.job;
    const Time setup = jobs.s[job] * T.bottom, room = T.top - setup;
    Time rest = jobs.p[job] * T.bottom;
    if (own[job] > 0 && room > 0) {
      const Time done = std::min(rest, room * own[job]);
      const Int full = (done / room).narrow();
      if (full > 0) pieces.push_back({job, std::exchange(next, next + full), room, full});
      if (done > room * full) pieces.push_back({job, next++, done - room * full});
      rest -= done;
    }
    if (branch.below.size() > 1)
      ranges::stable_sort(branch.below, [&](Int a, Int b) { return load[a] < load[b]; });
    for (const Int i : branch.below) {
      if (const Time amount = std::min(rest, room - load[i]); amount > 0)
        pieces.push_back({job, i, amount}), rest -= amount;
    }
    if (rest > 0 || jobs.p[job] == 0)
      pieces.push_back({job, branch.home, rest}), load[branch.home] += setup + rest;
  }
  return pieces;
}

// The pieces of preemptive jobs form paths, along which the two ends of machines alternate. A job
// has one of each, and they do not overlap since it is no longer than T with both setups.
Plan along_paths(const Jobs& jobs, std::vector<Part> whole, const std::vector<Part>& pieces,
                 const Time& scale) {
  std::vector<int> of_job(jobs.size(), -1), on_machine(extent(pieces).second, 1);
  std::vector<Part> parts, last;
  for (const Part& piece : ranges::reversed(pieces)) {  // from the roots down
    int &own = of_job[piece.job], &beside = on_machine[piece.machine];
    own = beside = 1 - (own < 0 ? beside : own);
    (own ? parts : last).push_back(piece);
  }
  ranges::move(whole, std::back_inserter(parts));
  ranges::move(last, std::back_inserter(parts));
  std::vector<Time> job_free(jobs.size()), machine_free(extent(parts).second);
  for (Part& part : parts) {
    part.start = std::max(job_free[part.job], machine_free[part.machine]);
    part.setup = jobs.s[part.job] * scale;
    job_free[part.job] = machine_free[part.machine] = part.end();
  }
  return timed(jobs, std::move(parts), scale);
}

}  // namespace

std::pair<Int, Int> extent(const std::vector<Visit>& visits) {
  std::pair<Int, Int> ends;
  for (const Visit& visit : visits)
    ends = {std::max(ends.first, visit.job + 1), std::max(ends.second, visit.machine + 1)};
  return ends;
}

std::vector<Branch> bottom_up(const std::vector<Visit>& visits) {
  const auto [jobs, machines] = extent(visits);
  const Buckets of_job(visits.size(), jobs, [&](std::size_t k) { return visits[k].job; });
  const Buckets on(visits.size(), machines, [&](std::size_t k) { return visits[k].machine; });
  std::vector<char> job_seen(jobs), machine_seen(machines);
  std::vector<Branch> order;
  for (std::vector<Int> waiting; const Visit& root : visits) {
    for (waiting.push_back(root.machine); !waiting.empty();) {
      const Int home = waiting.back();
      waiting.pop_back();
      if (std::exchange(machine_seen[home], true)) continue;
      for (const int k : on[home]) {
        if (std::exchange(job_seen[visits[k].job], true)) continue;
        std::vector<Int>& below = order.emplace_back(Branch{visits[k].job, home, {}}).below;
        for (const int other : of_job[visits[k].job]) {
          if (visits[other].machine != home) below.push_back(visits[other].machine);
        }
        waiting.insert(waiting.end(), below.begin(), below.end());
      }
    }
  }
  std::reverse(order.begin(), order.end());
  return order;
}

std::vector<Visit> without_cycles(const Jobs& all, const std::vector<Visit>& visits) {
  const auto [jobs, machines] = extent(visits);
  std::vector<Visit> edges;
  std::map<std::pair<Int, Int>, std::size_t> known;
  for (const Visit& visit : visits) {
    const auto [place, is_new] = known.try_emplace({visit.job, visit.machine}, edges.size());
    is_new ? edges.push_back(visit) : void(edges[place->second].amount += visit.amount);
  }
  // Job j is the node j, and machine i the node jobs + i. Each has the edge to its parent.
  std::vector<Int> up(jobs + machines, -1), path, cycle;
  const auto across = [&edges, first = jobs](Int node, Int edge) {
    return node < first ? first + edges[edge].machine : edges[edge].job;
  };
  for (Int edge = 0; edge < std::ssize(edges); ++edge) {
    const Int job = edges[edge].job;
    for (Int node = job, from = -1; (from = std::exchange(up[node], from)) >= 0;)
      node = across(node, from);  // makes the job the root of its tree
    path = {across(job, edge)}, cycle = {edge};
    for (; up[path.back()] >= 0; path.push_back(across(path.back(), cycle.back())))
      cycle.push_back(up[path.back()]);
    if (path.back() == job) {
      std::size_t least[] = {0, 1};
      for (std::size_t k = 2; k < cycle.size(); ++k) {
        if (edges[cycle[k]].amount < edges[cycle[least[k % 2]]].amount) least[k % 2] = k;
      }
      const auto saving = [&](int way) { return all.s[edges[cycle[least[way]]].job]; };
      const std::size_t emptied = least[saving(1) > saving(0)];
      const Time pushed = edges[cycle[emptied]].amount;
      for (std::size_t k = 0; k < cycle.size(); ++k)
        edges[cycle[k]].amount += (k + emptied) % 2 ? pushed : -pushed;
      edges[cycle[emptied]].job = -1;
      if (emptied == 0) continue;
      up[path[emptied - 1]] = -1;
    }
    up[job] = edge;
  }
  std::erase_if(edges, [](const Visit& edge) { return edge.job < 0; });
  return edges;
}

Plan balanced(const Jobs& jobs, std::vector<Visit> visits, const std::vector<Int>& own) {
  assert(std::ssize(own) == jobs.size());
  std::vector<Time> base(renumber_machines(visits).size());
  const std::vector<int> count = count_parts(jobs, visits);
  std::vector<Visit> cut;
  std::erase_if(visits, [&](const Visit& visit) {
    if (count[visit.job] > 1 || own[visit.job] > 0) return cut.push_back(visit), true;
    base[visit.machine] += jobs.p[visit.job] + jobs.s[visit.job];
    return false;
  });
  std::vector<Branch> upwards = bottom_up(cut);
  const Ratio T = least_makespan(jobs, own, upwards, base);
  cut = fill_upwards(jobs, own, std::move(upwards), std::move(base), T);
  for (Visit& visit : visits) visit.amount = jobs.p[visit.job] * T.bottom;
  if (jobs.model == Cutting::preemptive && !cut.empty())
    return along_paths(jobs, std::move(visits), cut, T.bottom);
  ranges::move(cut, std::back_inserter(visits));
  return stacked(jobs, std::move(visits), T.bottom);
}

}  // namespace nfold::scheduling
