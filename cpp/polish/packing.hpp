// Decides whether a few jobs of the class model fit on some machines within a makespan T.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <optional>
#include <tuple>
#include <vector>

#include "support/control.hpp"

namespace nfold::polish {

// Fills one machine after another, always with the longest job that is left (Korf's bin
// completion). The answer is exact if sums of Numbers are.
template <class Number>
class Packing {
 public:
  static constexpr int kMostJobs = 64;

  // Sets of jobs that did not fit are remembered in 2^memory_bits places.
  Packing(const std::vector<Number>& p, const std::vector<Number>& s,
          const std::vector<int>& classes, int memory_bits)
      : failures_(std::size_t{1} << memory_bits), shift_(64 - memory_bits) {
    std::vector<Number> longest(s.size());
    for (int j = 0; j < std::ssize(p); ++j) {
      jobs_.push_back({p[j], s[classes[j]], classes[j], j});
      longest[classes[j]] = std::max(longest[classes[j]], p[j] + s[classes[j]]);
    }
    std::ranges::sort(jobs_, [&](const Job& a, const Job& b) {
      return std::tie(longest[b.kind], a.kind, b.p, a.index) <
             std::tie(longest[a.kind], b.kind, a.p, b.index);
    });
    for (Job& job : jobs_) {
      for (int k = 0; k < std::ssize(jobs_); ++k) {
        if (jobs_[k].kind != job.kind) continue;
        job.classmates |= bit(k);
        if (jobs_[k].p == job.p) job.twins |= bit(k);
      }
    }
  }

  // A machine for each job, if they fit. T must not grow from one call to the next.
  std::optional<std::vector<int>> solve(int machines, const Number& T, Control& control) {
    T_ = T;
    control_ = &control;
    contents_.assign(machines + 1, 0);
    Set all = 0;
    Number work{};
    for (int k = 0; k < std::ssize(jobs_); ++k) {
      if (jobs_[k].p + jobs_[k].s > T) return std::nullopt;
      work += cost_of(k, all);
      all |= bit(k);
    }
    if (!fits(all, work, machines)) return std::nullopt;
    std::vector<int> machine(jobs_.size());
    for (int i = 1; i <= machines; ++i) {
      for (Set rest = contents_[i]; rest; rest &= rest - 1)
        machine[jobs_[lowest(rest)].index] = machines - i;
    }
    return machine;
  }

 private:
  using Set = std::uint64_t;
  static constexpr std::int64_t kWorkPerNode = sizeof(Number) > sizeof(double) ? 150 : 20;

  struct Job {
    Number p, s;
    int kind, index;
    Set classmates = 0, twins = 0;  // both include the job itself
  };
  struct Failure {
    Set jobs = 0;
    int machines = 0;
  };
  // A machine that is being filled.
  struct Filling {
    Set open, taken, passed;
    Number load, passed_work;
    // The load can grow by this much, by taking a job that was passed over, alone or in place of a
    // shorter one of its class. If that fits it leaves an easier rest, so this filling is needless.
    Number growth;
    int last_passed;
  };

  static Set bit(int k) { return Set{1} << k; }
  static int lowest(Set set) { return std::countr_zero(set); }
  Number cost_of(int k, Set beside) const {
    return beside & jobs_[k].classmates ? jobs_[k].p : jobs_[k].p + jobs_[k].s;
  }

  bool fits(Set set, const Number& work, int machines) {
    if (work <= T_) {
      std::fill_n(contents_.begin(), machines, 0);
      contents_[machines] = set;
      return true;
    }
    Failure& failure = failures_[set * 0x9e3779b97f4a7c15 >> shift_];
    if (work > T_ * Number(machines) || (failure.jobs == set && failure.machines >= machines))
      return false;
    int first = lowest(set);
    for (Set rest = set; rest; rest &= rest - 1) {
      if (cost_of(lowest(rest), 0) > cost_of(first, 0)) first = lowest(rest);
    }
    const Filling start{set ^ bit(first), bit(first), 0, cost_of(first, 0), {}, T_ + T_, -1};
    if (fill(start, machines, T_ * Number(machines - 1))) return true;
    failure = {set, machines};
    return false;
  }

  bool fill(Filling now, int machines, const Number& room_elsewhere) {
    while (now.open) {
      control_->tick(kWorkPerNode);
      const int k = lowest(now.open);
      const Job& job = jobs_[k];
      const Number cost = cost_of(k, now.taken);
      if (now.load + cost <= T_) {
        Filling with = now;
        with.open ^= bit(k);
        with.taken |= bit(k);
        with.load += cost;
        if (now.last_passed >= 0 && jobs_[now.last_passed].kind == job.kind) {
          with.growth = std::min(with.growth, jobs_[now.last_passed].p - job.p);
        }
        if (fill(with, machines, room_elsewhere)) return true;
      }
      // Of equal jobs, the earlier ones are taken first.
      for (Set twins = now.open & job.twins; twins; twins &= twins - 1) {
        now.passed_work += cost_of(k, now.passed);
        now.passed |= bit(lowest(twins));
      }
      if (now.passed_work > room_elsewhere) return false;
      now.open &= ~job.twins;
      now.growth = std::min(now.growth, cost);
      now.last_passed = k;
    }
    if (now.passed && now.load + now.growth <= T_) return false;
    contents_[machines] = now.taken;
    return fits(now.passed, now.passed_work, machines - 1);
  }

  std::vector<Job> jobs_;  // by class, and longest first
  std::vector<Failure> failures_;
  int shift_;
  Number T_{};
  Control* control_ = nullptr;
  std::vector<Set> contents_;  // of the machine that is filled when so many are left
};

}  // namespace nfold::polish
