#include "scheduling/improving/rebalance.hpp"

#include "scheduling/local_search/sequence_search.hpp"
#include "scheduling/restoring/sequence.hpp"

namespace nfold::scheduling {
namespace {

constexpr int kMostPasses = 3;  // a part that is dropped frees its setup time for another pass
constexpr std::size_t kMostPieces = 80;  // the LP for their amounts then takes some milliseconds
constexpr Int kScale = 720'720;          // a multiple of every denominator up to 16

// Wraps the jobs of equal machines around them, so that most of them keep a single job.
void wrap(std::span<const Part> parts, std::vector<Visit>& pieces, std::vector<Int>& own) {
  const Int machine = parts[0].machine, repeat = parts[0].repeat;
  Time room, begin;
  for (const Part& part : parts) room += part.amount;
  if (room == 0) room = 1;
  for (const Part& part : parts) {
    const Time end = begin + part.amount * repeat;
    const Int first = std::min((begin / room).narrow(), repeat - 1);
    const Int last = std::max(first, ((end - 1) / room).narrow());
    pieces.push_back({part.job, machine + first, std::min(end, room * (first + 1)) - begin});
    if (last > first) pieces.push_back({part.job, machine + last, end - room * last});
    if (last > first) own[part.job] += last - first - 1;
    begin = end;
  }
}

bool are_paths(const Jobs& jobs, std::vector<Visit> visits) {
  const std::vector<int> count = count_parts(jobs, visits);
  std::vector<int> cut(renumber_machines(visits).size());
  return ranges::all_of(visits, [&](const Visit& visit) {
    return count[visit.job] == 1 || (count[visit.job] == 2 && ++cut[visit.machine] <= 2);
  });
}

std::vector<Part> in_order_of_time(const Plan& plan) {
  std::vector<Part> parts = plan.parts;
  renumber_machines(parts);
  ranges::stable_sort(parts, [](const Part& a, const Part& b) {
    return a.start != b.start ? a.start < b.start : a.end() < b.end();
  });
  return parts;
}

// The same parts in the same order, without needless waits. Few parts get the best amounts.
Plan retimed(const Jobs& jobs, const Plan& plan) {
  Plan early = earliest(jobs, in_order_of_time(plan), plan.scale);
  Control unlimited({});
  return early.parts.size() <= kMostPieces ? resequenced(jobs, early, 0, 0, unlimited) : early;
}

}  // namespace

Visits forest_of(const Jobs& jobs, const Plan& plan) {
  const std::vector<int> count = count_parts(jobs, plan.parts);
  Visits found{{}, std::vector<Int>(jobs.size())};
  std::vector<Visit> cut;
  for (std::span<const Part> rest = plan.parts; !rest.empty();) {
    std::size_t size = 1;
    if (rest[0].repeat == 1) {
      (count[rest[0].job] > 1 ? cut : found.shared).push_back(rest[0]);
    } else {
      while (size < rest.size() && rest[size].machine == rest[0].machine) ++size;
      wrap(rest.first(size), cut, found.own);
    }
    rest = rest.subspan(size);
  }
  const std::vector<Int> used = renumber_machines(cut);
  for (Visit& visit : without_cycles(jobs, cut)) {
    visit.machine = used[visit.machine];
    found.shared.push_back(std::move(visit));
  }
  return found;
}

Plan rebalanced(const Jobs& jobs, Plan plan) {
  for (int pass = 0; pass < kMostPasses && jobs.model != Cutting::classes; ++pass) {
    const std::size_t before = plan.parts.size();
    Visits visits = forest_of(jobs, plan);
    plan = jobs.model == Cutting::splittable || are_paths(jobs, visits.shared)
               ? balanced(jobs, std::move(visits.shared), visits.own)
               : retimed(jobs, plan);
    if (plan.parts.size() >= before) break;
  }
  return plan;
}

Plan resequenced(const Jobs& jobs, const Plan& plan, Int moves, std::uint64_t seed,
                 Control& control) {
  const double machines = jobs.machines_for_whole_jobs();
  SequenceSearch search({jobs.approximate(jobs.p), jobs.approximate(jobs.s), machines, true}, seed);
  std::vector<Piece> pieces;
  for (const Part& part : in_order_of_time(plan))
    pieces.push_back({static_cast<int>(part.job), static_cast<int>(part.machine), 0});
  const Ratio makespan = plan.makespan();
  pieces = search.improve(pieces, jobs.approximate(makespan.top, plan.scale), moves, control);
  Plan other = made_exact(jobs, pieces);
  return other.makespan() < makespan ? other : plan;
}

// The amounts are rounded to 1/kScale, and the last piece of a job takes what is left.
Plan made_exact(const Jobs& jobs, const std::vector<Piece>& pieces) {
  std::vector<Visit> sequence;
  for (const Piece& piece : pieces)
    sequence.push_back({piece.job, piece.machine, jobs.exact(std::max(0.0, piece.amount), kScale)});
  std::vector<int> to_come = count_parts(jobs, sequence);
  std::vector<Time> done(jobs.size());
  for (Visit& piece : sequence) {
    const Time left = jobs.p[piece.job] * kScale - done[piece.job];
    if (--to_come[piece.job] == 0 || piece.amount > left) piece.amount = left;
    done[piece.job] += piece.amount;
  }
  return earliest(jobs, sequence, kScale);
}

}  // namespace nfold::scheduling
