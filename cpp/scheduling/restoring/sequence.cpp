#include "scheduling/restoring/sequence.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace nfold::scheduling {

std::vector<Visit> order_pieces(const Jobs& all, const std::vector<Visit>& pieces,
                                const Time& scale) {
  const auto length = [&](Int k) { return all.s[pieces[k].job] * scale + pieces[k].amount; };
  const auto [jobs, machines] = extent(pieces);
  std::vector<Int> first(jobs, -1), last(jobs), order(pieces.size());
  for (Int k = 0; k < std::ssize(pieces); ++k) {
    if (first[pieces[k].job] < 0) first[pieces[k].job] = k;
    last[pieces[k].job] = k;
  }
  std::vector<std::vector<Int>> open(machines);  // the first and last pieces of cut jobs
  for (Int job = 0; job < jobs; ++job) {
    if (first[job] < 0 || first[job] == last[job]) continue;
    for (const Int k : {first[job], last[job]}) open[pieces[k].machine].push_back(k);
  }
  std::vector<std::pair<int, Time>> rank(pieces.size());
  // A trail from a machine of odd degree ends at another. What is left after those are cycles.
  for (const bool only_odd : {true, false}) {
    for (Int from = 0; from < machines; ++from) {
      if (only_odd && open[from].size() % 2 == 0) continue;
      for (Int machine = from; !open[machine].empty();) {
        const Int early = open[machine].back(), job = pieces[early].job;
        const Int late = first[job] + last[job] - early;
        open[machine].pop_back();
        std::erase(open[machine = pieces[late].machine], late);
        rank[early] = {-1, -length(late)}, rank[late] = {1, length(early)};
      }
    }
  }
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Int a, Int b) { return rank[a] < rank[b]; });
  std::vector<Visit> sequence;
  for (const Int k : order) sequence.push_back(pieces[k]);
  return sequence;
}

Plan earliest(const Jobs& jobs, const std::vector<Visit>& sequence, const Time& scale) {
  std::vector<char> has_work(jobs.size());
  for (const Visit& piece : sequence) has_work[piece.job] |= piece.amount > 0;
  std::vector<Int> last_of_job(jobs.size(), -1), last_on_machine(extent(sequence).second, -2);
  std::vector<Part> parts;
  const auto end_of = [&](Int k) { return k < 0 ? 0 : parts[k].end(); };
  for (const Visit& piece : sequence) {
    Int &of_job = last_of_job[piece.job], &on_machine = last_on_machine[piece.machine];
    if (piece.amount == 0 && (has_work[piece.job] || of_job >= 0)) continue;
    if (of_job == on_machine) {
      parts[of_job].amount += piece.amount;
      continue;
    }
    const Time start = std::max(end_of(of_job), end_of(on_machine));
    of_job = on_machine = std::ssize(parts);
    parts.push_back({piece.job, piece.machine, piece.amount, 1, start, jobs.s[piece.job] * scale});
  }
  return timed(jobs, std::move(parts), scale);
}

}  // namespace nfold::scheduling
