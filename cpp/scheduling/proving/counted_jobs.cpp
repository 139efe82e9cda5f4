#include "scheduling/proving/counted_jobs.hpp"

#include <map>
#include <numeric>

#include "scheduling/exhaustive/whole_pieces.hpp"
#include "scheduling/improving/rebalance.hpp"
#include "scheduling/proving/ratios.hpp"
#include "support/ranges.hpp"

namespace nfold::scheduling {
namespace {

constexpr int kFinestBits = 2000;  // a common denominator beyond this is of no use in rounding
constexpr int kHalvings = 44;
constexpr int kMostJobsToSearch = 30;  // with more, exhaustive search decides nothing

Time divisor_of(const Time& a, const Time& b) {
  if (a.is_small() && b.is_small()) return std::gcd(a.narrow(), b.narrow());
  return Time(gcd(a.integer(), b.integer()));
}

Time common_multiple(const Time& a, const Time& b) { return a * (b / divisor_of(b, a)); }

Ratio reduced(const Ratio& a) {
  const Time divisor = divisor_of(a.top, a.bottom);
  return {a.top / divisor, a.bottom / divisor};
}

}  // namespace

CountedJobs::CountedJobs(const Jobs& jobs, std::vector<Time> counts)
    : jobs_(jobs), count_(std::move(counts)) {
  const Time finest(Integer::power_of_two(kFinestBits));
  for (int j = 0; j < jobs.size(); ++j) {
    const Ratio& size = size_.emplace_back(reduced({jobs.p[j], count_[j]}));
    grain_.top = divisor_of(divisor_of(grain_.top, size.top), jobs.setup_of(j));
    if (grain_.bottom.is_small() || grain_.bottom < finest)
      grain_.bottom = common_multiple(grain_.bottom, size.bottom);
  }
  if (grain_.bottom >= finest) grain_ = {};
}

Ratio CountedJobs::round_up(const Ratio& value, bool strict) const {
  if (grain_.top == 0) return value;
  const Ratio grains{value.top * grain_.bottom, value.bottom * grain_.top};
  return multiple(grain_, next_whole(grains, strict));
}

Time CountedJobs::held(int job, const Ratio& T) const {
  if (size_[job].top == 0) return count_[job];
  return std::min(count_[job], quotient(less(T, jobs_.setup_of(job)), size_[job]));
}

Ratio CountedJobs::load(int job, const Time& visits) const {
  return less(multiple(size_[job], divided_up(count_[job], visits)), -jobs_.setup_of(job));
}

Ratio CountedJobs::bound(const Ratio& ceiling, Control& control) const {
  Ratio least{jobs_.total, jobs_.m};
  for (int j = 0; j < jobs_.size(); ++j) least = std::max(least, load(j, jobs_.m));
  std::vector<int> long_ones;
  for (int j = 0; j < jobs_.size(); ++j) {
    if (least < Ratio{jobs_.p[j] + jobs_.s[j]}) long_ones.push_back(j);
  }
  const auto visits = [&](int j, const Ratio& T) { return divided_up(count_[j], held(j, T)); };
  const auto average = [&](const Ratio& T) {
    Ratio all{jobs_.total, jobs_.m};
    for (const int j : long_ones) all.top += (visits(j, T) - 1) * jobs_.s[j], control.tick(300);
    return all;
  };
  if (!(least < average(least))) return least;
  Ratio step = sum(ceiling, multiple(least, -1));
  for (int halving = 0; halving < kHalvings; ++halving) {
    step.bottom *= 2;
    if (const Ratio T = reduced(sum(least, step)); T < average(T)) least = T;
  }
  // The average stays as it is until some job needs one visit less.
  Ratio bound = average(least);
  for (const int j : long_ones) {
    if (const Time own = visits(j, least); own > 1) bound = std::min(bound, load(j, own - 1));
  }
  return bound;
}

std::optional<int> CountedJobs::too_long(const Ratio& T) const {
  for (int j = 0; j < jobs_.size(); ++j) {
    if (T < load(j, count_[j])) return j;
  }
  return std::nullopt;
}

std::optional<Plan> CountedJobs::on_their_own(const Ratio& T, Int most) const {
  std::vector<Part> parts;
  for (Int j = 0, first = 0; j < jobs_.size(); ++j) {
    const Time each = held(static_cast<int>(j), T), machines = divided_up(count_[j], each);
    if (machines + first > most) return std::nullopt;
    const Int full = (count_[j] / each).narrow();
    parts.push_back({j, first, each, full});
    parts.push_back({j, first + full, count_[j] - each * full});
    first += machines.narrow();
  }
  return laid_out(std::move(parts));
}

Plan CountedJobs::laid_out(std::vector<Part> parts) const {
  std::erase_if(parts, [](const Part& part) { return part.amount == 0 || part.repeat == 0; });
  Time scale = 1;
  for (const Part& part : parts) {
    const Time bottom = reduced(multiple(size_[part.job], part.amount)).bottom;
    if (bottom > 1) scale = common_multiple(scale, bottom);
  }
  for (Part& part : parts)
    part.amount = rounded_down(multiple(size_[part.job], part.amount * scale));
  return stacked(jobs_, std::move(parts), scale);
}

// From the leaves up, a job fills the machines below it and takes the rest home. Doubles only
// choose the counts, which add up whatever their errors.
class CountedJobs::Filling {
 public:
  Filling(const CountedJobs& all, const Plan& plan) : all_(all) {
    const Jobs& jobs = all.jobs_;
    Visits visits = forest_of(jobs, plan);
    base_.resize(renumber_machines(visits.shared).size());
    own_ = std::move(visits.own);
    const std::vector<int> count = count_parts(jobs, visits.shared);
    std::vector<Visit> cut;
    for (const Visit& visit : visits.shared) {
      if (const Int j = visit.job; count[j] > 1 || own_[j] > 0) {
        cut.push_back(visit);
      } else {
        whole.push_back({j, visit.machine, all.count_[j]});
        base_[visit.machine] += jobs.approximate(jobs.p[j] + jobs.s[j]);
      }
    }
    upwards_ = bottom_up(cut);
  }

  // Sets `parts`, and says whether no machine passes T.
  bool fits(double T) {
    load_ = base_, after_ = std::ssize(base_);
    parts.clear();
    for (Branch& branch : upwards_) fill(branch, T);
    return ranges::all_of(load_, [&](double load) { return load <= T; });
  }

  std::vector<Part> whole, parts;

 private:
  void fill(Branch& branch, double T) {
    const Int j = branch.job;
    const double size = all_.jobs_.approximate(all_.size_[j].top, all_.size_[j].bottom);
    const double setup = all_.jobs_.approximate(all_.jobs_.s[j]);
    Int rest = all_.count_[j].narrow();
    const auto held = [&](double load) {
      const double pieces = size > 0 ? std::clamp((T - load - setup) / size, 0.0, 0x1p62) : 0;
      return std::min(rest, static_cast<Int>(pieces));
    };
    if (const Int most = held(0); most > 0 && own_[j] > 0) {
      const Int full = std::min(rest / most, own_[j]), part = full < own_[j] ? rest % most : 0;
      parts.push_back({j, after_, most, full});
      parts.push_back({j, after_ + full, part});
      rest -= full * most + part, after_ += full + (part > 0);
    }
    ranges::sort(branch.below, {}, [&](Int i) { return std::pair(load_[i], i); });
    for (const Int machine : branch.below) {
      const Int count = held(load_[machine]);
      parts.push_back({j, machine, count});
      rest -= count;
    }
    parts.push_back({j, branch.home, rest});
    if (rest > 0) load_[branch.home] += setup + static_cast<double>(rest) * size;
  }

  const CountedJobs& all_;
  std::vector<double> base_, load_;
  std::vector<Int> own_;
  std::vector<Branch> upwards_;
  Int after_ = 0;  // the next machine that a job has to itself
};

Plan CountedJobs::fitted(const Plan& plan) const {
  Filling filling(*this, plan);
  const Ratio makespan = plan.makespan();
  double low = 0, high = std::max(jobs_.approximate(makespan.top, makespan.bottom), 1e-300);
  while (!filling.fits(high)) low = std::exchange(high, 2 * high);
  for (int halving = 0; halving < kHalvings && !filling.parts.empty(); ++halving) {
    const double middle = (low + high) / 2;
    (filling.fits(middle) ? high : low) = middle;
  }
  filling.fits(high);
  filling.whole.insert(filling.whole.end(), filling.parts.begin(), filling.parts.end());
  return laid_out(std::move(filling.whole));
}

bool CountedJobs::can_be_searched() const {
  return jobs_.m <= kMostMachinesForPieces && jobs_.size() <= kMostJobsToSearch && grain_.top > 0;
}

template <class Number>
Plan CountedJobs::search_in(const Time& grains, Control& control) const {
  const auto number = [](const Time& time) {
    if constexpr (std::is_same_v<Number, Integer>) {
      return time.integer();
    } else {
      return time.narrow();
    }
  };
  std::vector<CountedJob<Number>> each;
  for (int j = 0; j < jobs_.size(); ++j) {
    each.push_back({number(quotient(size_[j], grain_)), number(count_[j]),
                    number(quotient({jobs_.s[j]}, grain_))});
  }
  std::vector<Part> parts;
  const auto made = place_pieces(each, static_cast<int>(jobs_.m), number(grains), control);
  for (Int j = 0; j < std::ssize(made); ++j) {
    for (Int i = 0; i < jobs_.m; ++i) parts.push_back({j, i, Time(made[j][i])});
  }
  return laid_out(std::move(parts));
}

Plan CountedJobs::search(const Time& grains, Control& control) const {
  const Time most = std::max({grains, quotient({jobs_.total}, grain_), ranges::max(count_)});
  return most < Int{1} << 56 ? search_in<Int>(grains, control)
                             : search_in<Integer>(grains, control);
}

std::optional<CountedJobs::Bundles> CountedJobs::bundled(const Ratio& longest, const Ratio& step,
                                                         Int most) const {
  Bundles bundles;
  for (int j = 0; j < jobs_.size(); ++j) {
    const Time each =
        size_[j].top == 0 ? count_[j] : std::clamp<Time>(quotient(longest, size_[j]), 1, count_[j]);
    if (divided_up(count_[j], each) + std::ssize(bundles.p) > most) return std::nullopt;
    if (each > 1) bundles.loss = std::max(bundles.loss, multiple(size_[j], each));
    bundles.s.push_back(quotient({jobs_.s[j]}, step));
    for (Time left = count_[j]; left > 0; left -= each) {
      const Time& pieces = bundles.pieces.emplace_back(std::min(left, each));
      bundles.p.push_back(quotient(multiple(size_[j], pieces), step));
      bundles.classes.push_back(j);
    }
  }
  return bundles;
}

Plan CountedJobs::unbundled(const Bundles& bundles, const Plan& plan) const {
  std::map<std::pair<Int, Int>, Time> taken;
  for (const Part& part : plan.parts)
    taken[{bundles.classes[part.job], part.machine}] += bundles.pieces[part.job];
  std::vector<Part> parts;
  for (const auto& [visit, pieces] : taken) parts.push_back({visit.first, visit.second, pieces});
  return laid_out(std::move(parts));
}

}  // namespace nfold::scheduling
