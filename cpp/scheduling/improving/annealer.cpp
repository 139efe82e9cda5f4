#include "scheduling/improving/annealer.hpp"

#include "scheduling/improving/rebalance.hpp"
#include "scheduling/local_search/greedy.hpp"

namespace nfold::scheduling {

Annealer::Annealer(const Jobs& jobs, std::uint64_t seed) : jobs_(jobs), seed_(seed) {
  split_jobs_ = {jobs.approximate(jobs.p), jobs.approximate(jobs.s), static_cast<double>(jobs.m),
                 jobs.model == Cutting::preemptive};
  if (jobs.model != Cutting::classes) return;
  class_jobs_ = {std::move(split_jobs_.p), split_jobs_.s, jobs.classes,
                 jobs.machines_for_whole_jobs()};
  split_jobs_.machines = class_jobs_.machines;
  split_jobs_.p.assign(jobs.s.size(), 0);
  for (int j = 0; j < jobs.size(); ++j) split_jobs_.p[jobs.classes[j]] += class_jobs_.p[j];
}

SplitSearch& Annealer::split_search() {
  return split_ ? *split_ : split_.emplace(split_jobs_, seed_);
}

ClassSearch& Annealer::class_search() {
  return classes_ ? *classes_ : classes_.emplace(class_jobs_, seed_);
}

Plan Annealer::start_greedily(const Ratio& floor, bool wrap, Control& control) {
  pieces_ = fill_greedily(split_jobs_, jobs_.approximate(floor.top, floor.bottom), wrap, control);
  if (jobs_.model != Cutting::classes) return exactly(*pieces_);
  machines_ = scheduling::follow_fluid(class_jobs_, jobs_.by_class, *pieces_);
  return assigned(jobs_, *machines_);
}

void Annealer::start_from(const Plan& plan, Control& control) {
  if (jobs_.model == Cutting::classes) {
    machines_.emplace(jobs_.size());
    int machine = -1;
    for (Int last = -1; const Part& part : plan.parts)
      (*machines_)[part.job] = machine += std::exchange(last, part.machine) != part.machine;
  } else {
    Visits visits = forest_of(jobs_, plan);
    renumber_machines(visits.shared);
    const double makespan = jobs_.approximate(plan.makespan().top, plan.scale);
    pieces_ = {{}, {visits.own.begin(), visits.own.end()}, makespan};
    for (const Visit& visit : visits.shared) {
      pieces_->pieces.push_back({static_cast<int>(visit.job), static_cast<int>(visit.machine),
                                 jobs_.approximate(visit.amount, plan.scale)});
    }
  }
  search(control);
}

Annealing& Annealer::search(Control& control) {
  if (machines_) class_search().start_from(*std::exchange(machines_, {}), control);
  if (jobs_.model == Cutting::classes) return class_search();
  if (pieces_) split_search().start_from(*std::exchange(pieces_, {}), control);
  return split_search();
}

Annealing* Annealer::fluid(Control& control) {
  if (jobs_.model != Cutting::classes) return nullptr;
  if (pieces_) split_search().start_from(*std::exchange(pieces_, {}), control);
  return &split_search();
}

void Annealer::follow_fluid(Control& control) {
  machines_ = scheduling::follow_fluid(class_jobs_, jobs_.by_class, split_->best());
  search(control);
}

Plan Annealer::best() const {
  assert(jobs_.model == Cutting::classes ? classes_ && !machines_ : split_ && !pieces_);
  return classes_ ? assigned(jobs_, classes_->best()) : exactly(split_->best());
}

Plan Annealer::exactly(const Pieces& pieces) const {
  std::vector<Visit> visits;
  visits.reserve(pieces.pieces.size());
  for (const Piece& piece : pieces.pieces) visits.push_back({piece.job, piece.machine});
  std::vector<Int> own(jobs_.size());
  ranges::transform(pieces.own, own.begin(), [](double count) { return static_cast<Int>(count); });
  return balanced(jobs_, std::move(visits), own);
}

}  // namespace nfold::scheduling
