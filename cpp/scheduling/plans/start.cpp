#include "scheduling/plans/start.hpp"

#include "support/memory.hpp"

namespace nfold::scheduling {
namespace {

// A stretch is a whole number of units, and at least this many, so rounding it adds under 1%.
constexpr Int kLeastStretch = 100;

Time stretch_of(const Jobs& jobs, const Time& scale) {
  return std::max<Time>(1, (jobs.total * scale + jobs.m - 1) / jobs.m);
}

// A job goes to the stretch in which it begins. So a machine gets its stretch, the end of its last
// job, and the setup of a class begun before.
Plan whole_jobs(const Jobs& jobs) {
  std::vector<int> machine_of_job(jobs.size());
  std::iota(machine_of_job.begin(), machine_of_job.end(), 0);
  if (jobs.size() <= jobs.m) return assigned(jobs, machine_of_job);
  const Time stretch = stretch_of(jobs, 1);
  Time room = stretch;
  for (int kind = 0, machine = 0; kind < std::ssize(jobs.s); ++kind) {
    for (Time setup = jobs.s[kind]; const int job : jobs.by_class[kind]) {
      for (; room <= 0 && machine + 1 < jobs.m; ++machine) room += stretch;
      machine_of_job[job] = machine;
      room -= std::exchange(setup, 0) + jobs.p[job];
    }
  }
  return assigned(jobs, machine_of_job);
}

// A job is cut where a stretch ends. A machine gets its stretch and one more setup.
Plan wrapped(const Jobs& jobs) {
  Time scale = 1, end;
  while (jobs.total > 0 && jobs.total * scale < kLeastStretch * jobs.m) scale *= 10;
  const Time stretch = stretch_of(jobs, scale);
  const auto machine_at = [&](const Time& place) {
    return std::min<Time>(place / stretch, jobs.m - 1).narrow();
  };
  std::vector<Part> parts;
  reserve_large(parts, jobs.size() + 2 * jobs.machines_for_whole_jobs());
  for (int job = 0; job < jobs.size(); ++job) {
    const Time begin = end + jobs.s[job] * scale;
    end = begin + jobs.p[job] * scale;
    const Int first = machine_at(begin);
    const Time head = std::min(end, stretch * (first + 1));
    parts.push_back({job, first, head - begin});
    if (head == end) continue;
    const Int last = machine_at(end - 1);
    if (last > first + 1) parts.push_back({job, first + 1, stretch, last - first - 1});
    parts.push_back({job, last, end - stretch * last});
  }
  return stacked(jobs, std::move(parts), scale);
}

}  // namespace

Plan starting_plan(const Jobs& jobs) {
  return jobs.model == Cutting::splittable ? wrapped(jobs) : whole_jobs(jobs);
}

Rooms::Rooms(const std::vector<Time>& loads, const Time& work) : machines(loads.size()) {
  assert(!loads.empty());
  std::iota(machines.begin(), machines.end(), 0);
  ranges::stable_sort(machines, [&](Int a, Int b) { return loads[a] < loads[b]; });
  Time sum = work, level = work + loads[machines[0]], end;
  for (Int k = 0; k < std::ssize(loads); ++k)
    level = std::min(level, ((sum += loads[machines[k]]) + k) / (k + 1));
  for (const Int machine : machines) {
    if (ends.empty() || loads[machine] < level) ends.push_back(end += level - loads[machine]);
  }
  machines.resize(ends.size());
}

std::vector<Int> fill_to_a_level(const std::vector<Time>& loads, const std::vector<Time>& lengths) {
  const Rooms rooms(loads, std::accumulate(lengths.begin(), lengths.end(), Time()));
  std::vector<Int> machines;
  Time place;
  for (std::size_t room = 0; const Time& length : lengths) {
    while (room + 1 < rooms.ends.size() && rooms.ends[room] <= place) ++room;
    machines.push_back(rooms.machines[room]);
    place += length;
  }
  return machines;
}

Plan completed(const Jobs& jobs, const Plan& some, const std::vector<Int>& chosen,
               const Time& unit) {
  std::vector<Part> parts = some.parts;
  renumber_machines(parts);
  std::vector<Time> ends(
      std::min<Int>(jobs.m, std::ssize(parts) + jobs.size() - std::ssize(chosen)));
  for (Part& part : parts) {
    assert(part.repeat == 1);
    ends[part.machine] = part.end() * unit;
    part.job = chosen[part.job], part.start *= unit, part.amount *= unit;
  }
  const std::vector<int> count = count_parts(jobs, parts);
  std::vector<Time> lengths;
  for (int kind = 0; kind < std::ssize(jobs.s); ++kind) {
    for (Time setup = jobs.s[kind]; const int job : jobs.by_class[kind]) {
      if (count[job]) continue;
      lengths.push_back((std::exchange(setup, 0) + jobs.p[job]) * some.scale);
      parts.push_back({job, 0, jobs.p[job] * some.scale});
    }
  }
  for (std::size_t k = 0; const Int machine : fill_to_a_level(ends, lengths)) {
    Part& part = parts[some.parts.size() + k];
    part.machine = machine, part.start = ends[machine];
    ends[machine] += lengths[k++];
  }
  if (jobs.model != Cutting::classes) return timed(jobs, std::move(parts), some.scale);
  std::vector<int> machine_of_job(jobs.size());
  for (const Part& part : parts) machine_of_job[part.job] = static_cast<int>(part.machine);
  return assigned(jobs, machine_of_job);
}

}  // namespace nfold::scheduling
