#include "scheduling/proving/exact_search.hpp"

#include <bit>
#include <functional>

#include "scheduling/exhaustive/components.hpp"
#include "scheduling/exhaustive/packing.hpp"
#include "scheduling/exhaustive/splitting.hpp"
#include "scheduling/proving/ratios.hpp"
#include "scheduling/restoring/visits.hpp"

namespace nfold::scheduling {
namespace {

constexpr int kMostJobsToSplit = 15;  // one decision then takes about a second
// Whole numbers below this, and their sums and quotients, are exact in doubles.
constexpr int kExactBits = 50;
constexpr Int kExactInDoubles = Int{1} << kExactBits;
// A check takes a thousand times as long as the first allowance, or more. It splits 12 jobs.
constexpr double kFirstWork = 2e6, kWorkOfATurn = 2e7;
constexpr std::size_t kMostJobsToCheck = 12;
constexpr int kBytesPerSet = 24, kBytesPerFilling = 256, kWorkPerSet = 500;

template <class Number>
Number as(const Time& time) {
  if constexpr (std::is_same_v<Number, double>) {
    return static_cast<double>(time.narrow());
  } else {
    return time.integer();
  }
}

template <class Number>
std::vector<Number> all_as(const std::vector<Time>& times, const Time& scale = 1) {
  std::vector<Number> numbers;
  for (const Time& time : times) numbers.push_back(as<Number>(time * scale));
  return numbers;
}

int bits_below(double value) {
  return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(std::min(value, 1e18)))) - 1;
}

template <class Number>
class ByPacking : public ExactSearch {
 public:
  ByPacking(const Jobs& jobs, double bytes) : ExactSearch(jobs, bytes) { allowance_ = kFirstWork; }

 private:
  void aim(const Ratio&) override {}  // what did not fit before does not fit now

  bool decide(const Ratio& T, Control& control) override {
    if (const int bits = memory_bits(std::min(21, bits_below(allowance_ / kWorkPerSet)));
        bits > bits_) {
      packing_.emplace(all_as<Number>(jobs_.p), all_as<Number>(jobs_.s), jobs_.classes, bits);
      bits_ = bits;
    }
    const auto machines =
        packing_->solve(jobs_.machines_for_whole_jobs(), as<Number>(rounded_down(T)), control);
    if (machines) plan = assigned(jobs_, *machines);
    return machines.has_value();
  }

  std::optional<Packing<Number>> packing_;
  int bits_ = 0;
};

// Each class is taken as one splittable job.
class BySplitting : public ExactSearch {
 public:
  BySplitting(const Jobs& jobs, double bytes) : ExactSearch(jobs, bytes), work_(class_work(jobs)) {
    allowance_ = kWorkOfATurn, growth_ = 1;
  }

 private:
  void aim(const Ratio& T) override {
    Time machines;  // at the most
    for (std::size_t k = 0; k < work_.size(); ++k)
      machines += quotient({work_[k]}, less(T, jobs_.s[k])) + 2;
    machines* T.top < kExactInDoubles ? begin<double>(T) : begin<Integer>(T);
  }

  template <class Number>
  void begin(const Ratio& T) {
    go_on_ = nullptr;  // so that there is one table at a time
    const auto table = std::make_shared<Splitting<Number>>(
        all_as<Number>(work_, T.bottom), all_as<Number>(jobs_.s, T.bottom), as<Number>(T.top),
        jobs_.model == Cutting::preemptive);
    go_on_ = [this, table](Control& control) {
      if (whole(table->solve(control)) > jobs_.m) return false;
      if (jobs_.model != Cutting::splittable) return true;
      const auto found = table->visits();
      std::vector<Visit> visits;
      std::vector<Int> own;
      for (std::size_t k = 0; k < found.job.size(); ++k)
        visits.push_back({found.job[k], found.machine[k]});
      for (const Number& count : found.own) own.push_back(whole(count).narrow());
      plan = balanced(jobs_, std::move(visits), own);
      return true;
    };
  }

  bool decide(const Ratio&, Control& control) override {
    is_short = work_.size() <= kMostJobsToCheck;
    return go_on_(control);
  }

  std::vector<Time> work_;
  std::function<bool(Control&)> go_on_;
};

class ByComponents : public ExactSearch {
 public:
  ByComponents(const Jobs& jobs, double bytes) : ExactSearch(jobs, bytes) {}

 private:
  // Rounding lengths and rooms down alike keeps every set that fitted.
  void aim(const Ratio& T) override {
    const int spare_bits = rounded_up(multiple(T, jobs_.m)).integer().bits() - kExactBits;
    const Time unit(Integer::power_of_two(std::max(0, spare_bits)));
    std::vector<Components::Job> each;
    for (int j = 0; j < jobs_.size(); ++j) {
      const Time &p = jobs_.p[j], &s = jobs_.s[j];
      const bool is_limited = s > 0 && jobs_.model == Cutting::preemptive;
      const Time cuts = is_limited ? quotient(less(T, p), {s}) - 1 : jobs_.m;
      each.push_back({((p + s) / unit).narrow(), (s / unit).narrow(),
                      static_cast<int>(std::clamp<Time>(cuts, 0, jobs_.m).narrow())});
    }
    std::vector<Int> room;
    for (Int k = 0; k <= jobs_.m; ++k) room.push_back(quotient(multiple(T, k), {unit}).narrow());
    components_.emplace(std::move(each), std::move(room), memory_bits(18));
    allowance_ = kFirstWork, spent_ = 0;
  }

  bool decide(const Ratio&, Control& control) override { return components_->may_fit(control); }

  std::optional<Components> components_;
};

}  // namespace

std::unique_ptr<ExactSearch> ExactSearch::of(std::string_view kind, const Jobs& jobs,
                                             double bytes) {
  if (const Int count = std::ssize(jobs.s); kind == "splitting") {
    if (count > kMostJobsToSplit || static_cast<double>(kBytesPerFilling * count << count) > bytes)
      return nullptr;
    return std::make_unique<BySplitting>(jobs, bytes);
  }
  const bool are_whole = jobs.model == Cutting::classes;
  if (jobs.size() > JobSet::kCapacity || are_whole != (kind == "packing")) return nullptr;
  if (!are_whole)
    return jobs.m > JobSet::kCapacity ? nullptr : std::make_unique<ByComponents>(jobs, bytes);
  // No T that is asked for is above the total.
  if (jobs.total * 2 * jobs.size() < kExactInDoubles)
    return std::make_unique<ByPacking<double>>(jobs, bytes);
  return std::make_unique<ByPacking<Integer>>(jobs, bytes);
}

std::optional<bool> ExactSearch::fits(const Ratio& T, Control& control) {
  if (!target_ || *target_ < T || T < *target_) aim(*(target_ = T));
  plan.reset();
  const double before = control.work();
  std::optional<bool> answer;
  is_short = false;
  try {
    Control turn = control.limited(Control::kNoLimit, allowance_);
    answer = decide(T, turn);
  } catch (const Stopped&) {
    allowance_ *= growth_;
  }
  spent_ += control.work() - before;
  is_short |= spent_ <= kFirstWork;
  return answer;
}

int ExactSearch::memory_bits(int most) const {
  return std::min({jobs_.size(), most, bits_below(std::max(4.0, bytes_ / 4 / kBytesPerSet))});
}

}  // namespace nfold::scheduling
