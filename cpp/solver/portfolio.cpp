#include "solver/portfolio.hpp"

#include <cmath>

namespace nfold {
namespace {

constexpr double kLeastParallelWork = 1e6;  // of a round, to be worth a thread
constexpr int kMostRoundsAhead = 4;
constexpr double kLongTurn = 3e7;  // from here on an idle thread matters

// A turn may overrun by as much work as its search has had so far, or this share of the whole run.
// Then the search is cut off and starts again later, so no single step can hold up the others.
constexpr double kShareOfOverrun = 0.2, kLeastOverrun = 2e6;

// A search's weight is the share of the gap that it has lately closed, plus the larger of a trust
// that fades with its idle work and what it gets for holding the best bound or solution. More trust
// loses less when the leader is the wrong one, and more when it is the right one.
constexpr double kTrust = 0.15, kFadingWork = 5e6, kForBestBound = 0.5, kForBestSolution = 0.1;
constexpr double kFadingOfBest = 1e8;  // the best solution may well be the last that its finder has
constexpr double kForBounds = 4, kForSolutions = 0.5;  // for closing the whole gap
constexpr double kLeftAfterChange =
    0.3;                               // of a gain that is outdone, and of idle work after a gain
constexpr double kFindersLater = 0.6;  // of their weight, once there is a good solution
constexpr double kShareOfPartner = 0.7;
constexpr double kLeastLead =
    1e-3;  // of the gap; a search that raises the bound by less does not lead

}  // namespace

struct Portfolio::Seat {
  Seat(Run& shared, Technique name, Role kind, double own_share, Maker make)
      : technique(name),
        role(kind),
        share(own_share),
        maker(std::move(make)),
        context(shared.context.fork()),
        factory(shared.factory.fork(context.control)),
        incumbent(shared.incumbent.copy()),
        run{shared.whole, factory, incumbent, context, statistics, {}, shared.witness} {}

  Technique technique;
  Role role;
  double share;
  Maker maker;
  Context context;
  OracleFactory factory;
  Incumbent incumbent;
  Statistics statistics;
  Run run;
  std::unique_ptr<Search> search;
  Seat* partner = nullptr;
  Seat* leader = this;  // the seat whose record a partner shares

  double credit = 0;
  double income = 0, advance = 0, spent = 0;  // in this round
  double overshoot = 0;                       // of its last turn
  double gain = 0, idle_work = 0;
  bool has_overrun = false;
  std::exception_ptr failure;

  double expected_turn() const {
    return credit + advance > least_work() ? credit + advance + overshoot : 0;
  }
  double least_work() const {
    if (search) return search->least_work();
    return leader == this ? 0 : Search::kResting;
  }
};

bool Standing::needs_solution() const {
  if (!objective || !bound) return !objective;
  return (*objective - *bound - 1) * 10 > std::min(magnitude(*objective), magnitude(*bound));
}

double Standing::progress_to(const Standing& later) const {
  if (!objective && later.objective) return 0.3;
  if (!bound || !later.bound) return later.bound ? 0.3 : 0;
  const double risen = (*later.bound - *bound).approximate();
  // Without a solution there is no gap, so a hundredth of the bound stands in.
  if (!objective) return std::min(0.3, risen / (1 + 0.01 * std::abs(bound->approximate())));
  const double fallen = (*objective - *later.objective).approximate();
  return (risen + fallen) / std::max(1.0, (*objective - *bound).approximate());
}

Portfolio::Portfolio(Run& run) : run_(run) {}

Portfolio::~Portfolio() {
  drop_round();
  while (!seats_.empty()) seats_.pop_back();  // partners go before their leaders
}

void Portfolio::add(Technique technique, Role role, double share, Maker maker) {
  if (run_.context.uses(technique))
    seats_.push_back(std::make_unique<Seat>(run_, technique, role, share, std::move(maker)));
}

// A search that has gained nothing for long fades, but never to nothing. The one that holds the
// best solution fades more slowly, and the one that holds the best bound keeps a share.
double Portfolio::weight_of(const Seat& seat) const {
  if (seat.least_work() == Search::kResting) return 0;
  const Seat& record = *seat.leader;
  const bool is_prover = seat.role == Role::prover;
  const double trust = seat.share * kTrust / std::sqrt(1 + record.idle_work / kFadingWork);
  const double held = (&record == best_prover_) * kForBestBound +
                      (&record == best_finder_) * kForBestSolution /
                          std::sqrt(1 + record.idle_work / kFadingOfBest);
  const double weight =
      std::max(trust, held) + std::min(1.0, record.gain) * (is_prover ? kForBounds : kForSolutions);
  const bool is_paired = record.partner && record.partner->least_work() < Search::kResting &&
                         record.least_work() < Search::kResting;
  return is_paired ? weight * kShareOfPartner : weight;
}

void Portfolio::forgive() {
  for (const auto& seat : seats_) seat->idle_work = seat->credit = 0;
}

double Portfolio::weight() const {
  double sum = 0;
  for (const auto& seat : seats_) sum += weight_of(*seat);
  return sum;
}

// Shares out the work. The seats that have enough for a turn play.
void Portfolio::deal(double work) {
  double sums[2] = {};
  for (const auto& seat : seats_) sums[seat->role == Role::prover] += weight_of(*seat);
  // Until there is a good solution, the finders get at least half.
  const double boost = Standing(run_.incumbent).needs_solution() && sums[0] > 0
                           ? std::max(1.0, sums[1] / sums[0])
                           : kFindersLater;
  for (const auto& seat : seats_) {
    const double weight = weight_of(*seat) * (seat->role == Role::finder ? boost : 1);
    seat->income = weight > 0 ? work * weight / (boost * sums[0] + sums[1]) : 0;
    seat->credit += seat->income;
    seat->advance = 0;
  }
  if (!seats_.empty()) advance_credit();
  playing_.clear();
  for (const auto& seat : seats_) {
    if (seat->expected_turn() > 0) playing_.push_back(seat.get());
  }
}

// One long turn would leave the other threads idle. So the other searches get the work of their
// next rounds now, and pay it back later.
void Portfolio::advance_credit() {
  const auto length = [](const auto& seat) { return seat->expected_turn(); };
  const Seat& longest = **ranges::max_element(seats_, {}, length);
  if (longest.expected_turn() < kLongTurn) return;
  for (int rounds = 0; rounds < kMostRoundsAhead; ++rounds) {
    double all = 0;
    for (const auto& seat : seats_) all += length(seat);
    if (all >= 2 * longest.expected_turn()) return;
    for (const auto& seat : seats_) seat->advance += seat.get() == &longest ? 0 : seat->income;
  }
}

void Portfolio::take_turn(Seat& seat) {
  Control& control = seat.context.control;
  const double began = control.work(), work = seat.credit + seat.advance;
  control.allow(2 * work + std::max({began, kShareOfOverrun * work_, kLeastOverrun}));
  try {
    if (!seat.search) seat.search = seat.maker(seat.run);
    if (seat.search->least_work() <= work) seat.search->run(work);
  } catch (const Stopped& stop) {
    seat.has_overrun = stop.reason == Stop::work_limit;
    if (!seat.has_overrun) seat.failure = std::current_exception();
  } catch (...) {
    seat.failure = std::current_exception();
  }
  control.allow(Control::kNoLimit);
  seat.spent = control.work() - began;
  seat.overshoot = std::max(0.0, seat.spent - work);
}

void Portfolio::collect(Seat& seat) {
  const Standing before(run_.incumbent);
  run_.incumbent.absorb(seat.incumbent);
  const Standing after(run_.incumbent);
  assert(!run_.witness ||
         (!run_.incumbent.is_infeasible() && after.bound <= cost_of(run_.whole, *run_.witness)));
  // What a search gained counts for less once another has gone further.
  const auto hand_over = [&](Seat*& holder) {
    if (holder && holder != seat.leader) holder->gain *= kLeftAfterChange;
    holder = seat.leader;
  };
  if (before.objective != after.objective) hand_over(best_finder_);
  if (before.bound != after.bound &&
      before.progress_to({before.objective, after.bound}) > kLeastLead)
    hand_over(best_prover_);
  if (before.objective != after.objective || before.bound != after.bound) {
    seat.leader->gain += before.progress_to(after);
    seat.leader->idle_work *= kLeftAfterChange;
  }
  seat.leader->idle_work += seat.spent;
  run_.statistics.of(seat.technique) += {
      seat.spent, seat.spent > 0, before.objective != after.objective, before.bound != after.bound};
  run_.statistics.nodes += std::exchange(seat.statistics.nodes, 0);
  run_.statistics.relaxations += std::exchange(seat.statistics.relaxations, 0);
  *run_.context.oracles += std::exchange(*seat.context.oracles, {});
  run_.context.control.check(static_cast<Int>(std::exchange(seat.spent, 0)));
}

// Whoever ends the run makes the turns after it needless. Those before it still count.
void Portfolio::play_turn(std::size_t place) {
  if (place > last_) return;
  take_turn(*playing_[place]);
  const Incumbent& own = playing_[place]->incumbent;
  // A gap above one that is met may be missed again with a better solution.
  if (!own.is_done() || own.targets().gap_top > own.targets().gap_bottom) return;
  last_ = place;
  for (std::size_t later = place + 1; later < playing_.size(); ++later)
    playing_[later]->context.control.cancel();
}

void Portfolio::begin_round(double work, double work_so_far, bool is_beside_caller) {
  work_ = work_so_far;
  Control& control = run_.context.control;
  deal(std::min(work, control.work_left()));
  for (Seat* const seat : playing_) {
    seat->incumbent = run_.incumbent.copy();
    seat->run.guide = run_.guide;
  }
  const bool is_first = std::exchange(is_first_round_, false);
  if (work > kLongTurn && !is_first)
    ranges::stable_sort(playing_, std::greater(), &Seat::expected_turn);
  const bool is_small = work < kLeastParallelWork || (is_first && !is_beside_caller);
  last_ = playing_.size();
  // A caller that is busy elsewhere counts as one more task.
  crew_.emplace(is_small ? 1 : control.threads(), playing_.size() + is_beside_caller,
                [this](std::size_t place) {
                  if (place < playing_.size()) play_turn(place);
                });
}

void Portfolio::drop_round() {
  if (!crew_) return;
  for (Seat* const seat : playing_) seat->context.control.cancel();
  crew_.reset();
}

void Portfolio::finish_round() {
  Control& control = run_.context.control;
  crew_->finish([&] { control.check(); });
  crew_.reset();
  double spent = 0;
  std::exception_ptr failure;
  for (Seat* const seat : playing_) {
    seat->credit = std::min(0.0, seat->credit - seat->spent);
    spent += seat->spent;
    collect(*seat);
    if (!failure) failure = seat->failure;
    if (run_.incumbent.is_done()) return;
  }
  if (failure) std::rethrow_exception(failure);
  // A gain counts about half once the run has gone on for as long again.
  for (const auto& seat : seats_) seat->gain *= (work_ + 1) / (work_ + 2 * spent + 1);
  meet();
  control.poll(1000);
}

// Searches that ran over start again, partners are seated, and each search shares out its work.
void Portfolio::meet() {
  for (const auto& seat : seats_) seat->leader->has_overrun |= seat->has_overrun;
  for (const auto& seat : ranges::reversed(seats_)) {
    if (seat->leader->has_overrun) seat->search.reset();
    seat->has_overrun = false;
  }
  for (std::size_t i = 0; i < seats_.size(); ++i) {
    Seat& seat = *seats_[i];
    if (!seat.search) continue;
    if (seat.search->takes_partner()) {
      if (!seat.partner) {
        add(seat.technique, seat.role, seat.share, {});
        (seat.partner = seats_.back().get())->leader = &seat;
      }
      if (!seat.partner->search)
        seat.partner->search = seat.search->make_partner(seat.partner->run);
    }
    seat.incumbent = run_.incumbent.copy();
    seat.search->meet();
    collect(seat);
  }
}

}  // namespace nfold
