#include "scheduling/restoring/pieces.hpp"

#include "scheduling/plans/start.hpp"
#include "scheduling/restoring/visits.hpp"

namespace nfold::scheduling {

void share_out(std::vector<Part>& pieces, const Ticks& jobs) {
  Time left;
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    Part& piece = pieces[k];
    if (k == 0 || pieces[k - 1].job != piece.job) left = jobs.work[piece.job];
    const bool is_last = k + 1 == pieces.size() || pieces[k + 1].job != piece.job;
    if (is_last || piece.amount > left) piece.amount = left;
    left -= piece.amount;
  }
}

std::vector<Part> joined(std::vector<Part> pieces, const Ticks& jobs) {
  ranges::sort(pieces, {}, [](const Part& piece) { return std::pair(piece.machine, piece.job); });
  std::vector<Part> found;
  for (Part& piece : pieces) {
    if (piece.amount == 0 && jobs.work[piece.job] > 0) continue;
    if (!found.empty() && found.back().machine == piece.machine && found.back().job == piece.job) {
      found.back().amount += piece.amount;
    } else {
      found.push_back(std::move(piece));
    }
  }
  return found;
}

void pour_in(std::vector<Part>& pieces, Int machines, const std::vector<Int>& small,
             const Ticks& jobs) {
  std::vector<Time> loads(std::max(machines, extent(pieces).second));
  for (const Part& piece : pieces) loads[piece.machine] += jobs.setup[piece.job] + piece.amount;
  Time all, end;
  for (const Int job : small) all += jobs.setup[job] + jobs.work[job];
  const Rooms rooms(loads, all);
  for (std::size_t room = 0; const Int job : small) {
    Time place = end + jobs.setup[job];
    end = place + jobs.work[job];
    do {
      while (rooms.ends[room] < end && rooms.ends[room] <= place) ++room;
      const Time begin = std::exchange(place, std::min(end, rooms.ends[room]));
      pieces.push_back({job, rooms.machines[room], place - begin});
    } while (place < end);
  }
}

void fill_gaps(std::vector<Part>& blocks, Int machines, const Time& top,
               const std::vector<Int>& small, const Ticks& jobs) {
  assert(extent(blocks).second <= machines);
  ranges::stable_sort(blocks, {}, &Part::start);
  const Buckets on(blocks.size(), machines, [&](std::size_t k) { return blocks[k].machine; });
  auto next = small.begin();
  for (Int machine = 0; machine < machines; ++machine) {
    Time start, done;  // of the next job
    const auto fill_until = [&](const Time end) {
      while (next != small.end() && start + jobs.setup[*next] < end) {
        const Time amount = std::min(jobs.work[*next] - done, end - start - jobs.setup[*next]);
        blocks.push_back({*next, machine, amount, 1, start});
        start += jobs.setup[*next] + amount, done += amount;
        if (done == jobs.work[*next]) ++next, done = 0;
      }
    };
    for (const int k : on[machine]) {
      fill_until(blocks[k].start);
      start = blocks[k].start + jobs.setup[blocks[k].job] + blocks[k].amount;
    }
    fill_until(top);
    if (next == small.end()) return;
    blocks.push_back({*next, machine, jobs.work[*next] - done, 1, top});
    ++next;
  }
  // Jobs are left over only if they have no length, or if the grid promised them no room.
  for (Int k = 0; k < small.end() - next; ++k) {
    const Int job = small.end()[-1 - k];
    blocks.push_back({job, k % machines, jobs.work[job], 1, top});
  }
}

}  // namespace nfold::scheduling
