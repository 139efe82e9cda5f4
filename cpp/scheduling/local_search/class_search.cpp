#include "scheduling/local_search/class_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "scheduling/exhaustive/packing.hpp"

#include "support/ranges.hpp"

namespace nfold::scheduling {
namespace {

// A sweep must be long enough to pay for building the index again.
constexpr std::int64_t kMovesPerMachine = 8;
constexpr std::int64_t kLeastMoves = 32;
// How often the second machine is one that shares a class, or one with room. Otherwise it holds
// something of the size of one thing, or now and then two, on the first machine.
constexpr double kSameClass = 0.35, kRoomy = 0.15, kTwoForOne = 0.3;
constexpr double kWholeBatch = 0.4;
// How often no further things join a move. Each one doubles its choices, and its work.
constexpr double kPlain = 0.5;
constexpr int kMostExtras = 5;
constexpr int kTidySweeps = 20;
// When only so many machines overflow, some moves solve one of them again with a few others.
constexpr int kFewOverflowing = 4;
constexpr int kMostMachinesToRepack = 5, kMostJobsToRepack = 24;
constexpr double kRepack = 0.01, kWorkToRepack = 50'000;

}  // namespace

ClassSearch::ClassSearch(ClassJobs all, std::uint64_t seed)
    : Annealing(seed), batches_(std::move(all), pace_) {
  const auto &p = jobs().p, &s = jobs().s;
  const double total =
      std::accumulate(p.begin(), p.end(), std::accumulate(s.begin(), s.end(), 0.0));
  const auto is_whole = [](double time) { return time == std::floor(time); };
  whole_ = total < 0x1p50 && ranges::all_of(p, is_whole) && ranges::all_of(s, is_whole);
  resolution_ = whole_ ? 1 : 1e-11 * total / jobs().machines;
  job_size_ = total / jobs().size();
}

void ClassSearch::start_from(const std::vector<int>& machine_of_job, Control& control) {
  pace_.obey(control);
  batches_.assign(machine_of_job);
  work_ += 100 * std::int64_t{jobs().size()};
  started(0);
}

void ClassSearch::measure(std::vector<Level>& levels) {
  levels.clear();
  for (int i = 0; i < jobs().machines; ++i) levels.push_back({batches_.load(i).time, 1});
  work_ += 5 * std::int64_t{jobs().machines};
}

void ClassSearch::keep() {
  best_ = batches_.assignment();
  work_ += 3 * std::int64_t{jobs().size()};
}

std::int64_t ClassSearch::prepare() {
  batches_.update_patience(climate_);
  focus_.clear();
  overflowing_ = 0;
  roomy_.clear();
  things_.clear();
  std::size_t seen = 0;
  for (int i = 0; i < jobs().machines; ++i) {
    note(i, 0);
    if (batches_.load(i).time < climate_.target - 4 * climate_.temperature) roomy_.push_back(i);
    for (const int batch : batches_.on_machine(i)) {
      const auto& members = batches_.jobs_in(batch);
      pace_(seen++);
      things_.push_back({members[0], members.size() > 1});
      // A job that leaves a class whole but for itself costs a setup, which seldom pays.
      if (members.size() == 1 || batches_.of_class(batches_[batch].kind).size() == 1) continue;
      for (const int job : members) things_.push_back({job, false});
    }
  }
  sizes_.clear();
  for (const Thing thing : things_) {
    pace_(sizes_.size());
    sizes_.push_back(size_of(thing));
  }
  by_size_.rebuild(sizes_);
  work_ += 200 + 40 * std::ssize(things_) + 10 * std::int64_t{jobs().size()};
  return std::max<std::int64_t>(
      {kLeastMoves, kMovesPerMachine * jobs().machines, std::ssize(things_) / 2});
}

void ClassSearch::note(int machine, double load_before) {
  overflowing_ += overflows(machine) - (load_before > climate_.target);
  focus_.note(machine, load_before, batches_.load(machine).time);
}

// With its setup.
double ClassSearch::size_of(Thing thing) const {
  const auto& batch = batches_[batches_.batch_of(thing.job)];
  return jobs().s[batch.kind] + (thing.whole ? batch.work.time : jobs().p[thing.job]);
}

ClassSearch::Thing ClassSearch::thing_on(int machine) {
  const int batch = random_.pick(batches_.on_machine(machine));
  return {random_.pick(batches_.jobs_in(batch)), random_.chance(kWholeBatch)};
}

ClassSearch::Thing ClassSearch::thing_near(double size) {
  return things_[by_size_.near(size + climate_.blur(random_), random_)];
}

void ClassSearch::move(double allowance) {
  work_ += 150;
  int first = focus_.pick(random_, [&](int i) { return batches_.load(i).time; });
  if (first < 0) first = random_.below(jobs().machines);
  if (batches_.on_machine(first).empty()) return;
  const bool is_stuck = overflowing_ <= kFewOverflowing && overflows(first);
  if (is_stuck && random_.chance(kRepack)) return repack(first);
  const Thing mine = thing_on(first);
  Thing also = mine, theirs = mine;
  int second = first;
  const auto& siblings = batches_.of_class(jobs().classes[mine.job]);
  const double draw = random_.uniform();
  if (draw < kSameClass && siblings.size() > 1) {
    theirs = {random_.pick(batches_.jobs_in(random_.pick(siblings))), random_.chance(0.3)};
  } else if (draw < 1 - kRoomy) {
    if (random_.chance(kTwoForOne)) also = thing_on(first);
    const bool are_two = batches_.batch_of(also.job) != batches_.batch_of(mine.job);
    const double excess = batches_.load(first).time - climate_.target;
    theirs = thing_near(size_of(mine) + (are_two ? size_of(also) : 0) -
                        1.2 * random_.uniform() * excess);
  } else {
    second = roomy_.empty() ? random_.below(jobs().machines) : random_.pick(roomy_);
    if (!batches_.on_machine(second).empty()) theirs = thing_on(second);
  }
  if (theirs.job != mine.job) second = machine_of(theirs.job);
  if (second == first) return;
  exchange_.begin(first, second);
  for (const Thing thing : {mine, also, theirs}) exchange_.add(thing.job, thing.whole);
  int more = random_.chance(kPlain) ? 0 : 1 + random_.below(kMostExtras);
  for (; more > 0; --more) {
    const int machine = more % 2 && !batches_.on_machine(second).empty() ? second : first;
    const Thing thing = thing_on(machine);
    exchange_.add(thing.job, thing.whole);
  }
  settle(first, second, allowance);
}

void ClassSearch::settle(int first, int second, double allowance) {
  work_ += 80 * exchange_.size() + (8 << exchange_.size());
  if (!exchange_.find_best(climate_, allowance)) return;
  const double before[] = {batches_.load(first).time, batches_.load(second).time};
  work_ += 100 * exchange_.apply_best();
  note(first, before[0]);
  note(second, before[1]);
}

// A machine that has room, shares a class, or holds something that could be swapped.
int ClassSearch::neighbour_of(int machine) {
  const Thing thing = thing_on(machine);
  const double draw = random_.uniform();
  if (draw < 0.4 && !roomy_.empty()) return random_.pick(roomy_);
  if (draw < 0.7)
    return batches_[random_.pick(batches_.of_class(jobs().classes[thing.job]))].machine;
  return machine_of(thing_near(size_of(thing) * random_.uniform()).job);
}

// Searches exhaustively for a way to end the overflow of one machine and a few others.
void ClassSearch::repack(int first) {
  std::vector<int> machines, members, kinds, classes;
  std::vector<double> p, s;
  for (int attempt = 0; attempt < kMostMachinesToRepack; ++attempt) {
    const int machine = attempt == 0 ? first : neighbour_of(first);
    const bool is_new = ranges::count(machines, machine) == 0;
    if (!is_new || members.size() + batches_.load(machine).jobs > kMostJobsToRepack) continue;
    machines.push_back(machine);
    for (const int batch : batches_.on_machine(machine)) {
      const int kind = batches_[batch].kind;
      const auto known = ranges::find(kinds, kind) - kinds.begin();
      if (known == std::ssize(kinds)) kinds.push_back(kind), s.push_back(jobs().s[kind]);
      for (const int job : batches_.jobs_in(batch)) {
        members.push_back(job);
        p.push_back(jobs().p[job]);
        classes.push_back(static_cast<int>(known));
      }
    }
  }
  if (machines.size() < 2 || machines[0] != first) return;
  Control budget = Control({}).limited(Control::kNoLimit, kWorkToRepack);
  try {
    if (const auto found = Packing(p, s, classes, 6)
                               .solve(static_cast<int>(machines.size()), climate_.target, budget)) {
      for (const int machine : machines) overflowing_ -= overflows(machine);
      for (int k = 0; k < std::ssize(members); ++k)
        batches_.move(members[k], machines[(*found)[k]]);
      for (const int machine : machines) overflowing_ += overflows(machine);
    }
  } catch (const Stopped&) {
    // Another choice of machines may be easier.
  }
  work_ += 3000 + static_cast<std::int64_t>(budget.work());
}

// Hands a batch's jobs, longest first, to the other batches of its class, if they all find room.
void ClassSearch::dissolve(int batch) {
  const int kind = batches_[batch].kind, home = batches_[batch].machine;
  std::vector<std::pair<double, int>> rooms, members;
  double room = 0;
  for (const int other : batches_.of_class(kind)) {
    const int machine = batches_[other].machine;
    if (machine == home) continue;
    room += rooms.emplace_back(climate_.target - batches_.load(machine).time, machine).first;
  }
  work_ += 50 + 10 * std::ssize(rooms);
  if (rooms.empty() || room < batches_[batch].work.time) return;
  for (const int job : batches_.jobs_in(batch)) members.emplace_back(-jobs().p[job], job);
  ranges::sort(members);
  ranges::sort(rooms);
  std::vector<std::pair<int, int>> moves;
  for (const auto& [minus_length, job] : members) {
    const auto fit =
        ranges::find_if(rooms, [&, length = -minus_length](auto& r) { return r.first >= length; });
    work_ += 50 + (fit - rooms.begin());
    if (fit == rooms.end()) return;
    fit->first += minus_length;
    moves.emplace_back(job, fit->second);
  }
  for (const auto& [job, machine] : moves) batches_.move(job, machine);
}

void ClassSearch::remove_needless_setups(Control& control) {
  for (int sweep = 0; sweep < kTidySweeps; ++sweep) {
    bool any_divided = false;
    for (int kind = 0; kind < std::ssize(jobs().s); ++kind) {
      const auto& siblings = batches_.of_class(kind);
      if (jobs().s[kind] == 0 || siblings.size() == 1) continue;
      any_divided = true;
      // Dissolving a batch moves the last one into its place, so this goes from the back.
      for (auto k = siblings.size(); k-- > 0;) {
        dissolve(siblings[k]);
        control.tick(std::exchange(work_, 0));
      }
    }
    if (!any_divided) return;
    for (std::int64_t moves = prepare(); moves > 0; --moves) {
      move(0);
      control.tick(std::exchange(work_, 0));
    }
  }
}

}  // namespace nfold::scheduling
