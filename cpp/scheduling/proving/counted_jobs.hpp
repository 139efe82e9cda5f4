// Jobs as counts of equal pieces, which are cut only between those. No piece is ever listed.
#pragma once

#include <optional>
#include <vector>

#include "scheduling/plans/plan.hpp"
#include "support/control.hpp"

namespace nfold::scheduling {

class CountedJobs {
 public:
  CountedJobs(const Jobs& jobs, std::vector<Time> counts);

  // Every load is a multiple of this, unless it is 0.
  const Ratio& grain() const { return grain_; }
  Ratio round_up(const Ratio& value, bool strict) const;

  // The least T at which the work fits, with a setup for each visit that T forces.
  Ratio bound(const Ratio& ceiling, Control& control) const;

  // The first job of which one piece and the setup take longer than T.
  std::optional<int> too_long(const Ratio& T) const;
  // If there is none: each job on as many machines of its own as it needs, unless that passes
  // `most`.
  std::optional<Plan> on_their_own(const Ratio& T, Int most) const;

  // The shortest schedule on a forest of the plan's visits.
  Plan fitted(const Plan& plan) const;

  // Exhaustive search, for a makespan of so many grains. The plan has no parts if none fits.
  bool can_be_searched() const;
  Plan search(const Time& grains, Control& control) const;

  // Jobs of the class model, each of several pieces. Their times are rounded down to whole steps.
  struct Bundles {
    std::vector<Time> p, s, pieces;
    std::vector<int> classes;
    Ratio loss;  // the longest bundle that is more than one piece
  };
  // Each is at most `longest`, or one piece. Nothing if they would be more than `most`.
  std::optional<Bundles> bundled(const Ratio& longest, const Ratio& step, Int most) const;
  Plan unbundled(const Bundles& bundles, const Plan& plan) const;

 private:
  class Filling;

  // The amounts of the parts count pieces. Empty ones are left out.
  Plan laid_out(std::vector<Part> parts) const;
  // The pieces that one machine makes within T, and the load of the fullest of so many machines.
  Time held(int job, const Ratio& T) const;
  Ratio load(int job, const Time& visits) const;
  template <class Number>
  Plan search_in(const Time& grains, Control& control) const;

  const Jobs& jobs_;
  std::vector<Time> count_;
  std::vector<Ratio> size_;  // in lowest terms
  Ratio grain_;
};

}  // namespace nfold::scheduling
