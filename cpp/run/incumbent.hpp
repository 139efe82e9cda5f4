// The best solution and the best bound so far. Both are true whenever a run stops.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "presolve/problem.hpp"
#include "program/solution.hpp"

namespace nfold {

Integer cost_of(const Problem& whole, const Solution& solution);

struct Targets {
  Integer gap_top = 0, gap_bottom = 1;
  std::optional<Integer> cutoff = {};  // no solution above this is of interest
  std::optional<Integer> enough = {};  // a solution of at most this ends the run
};

class Incumbent {
 public:
  using Listener = std::function<void(const Incumbent&, const char* source)>;

  explicit Incumbent(Targets targets, Listener listener = {})
      : targets_(std::move(targets)), listener_(std::move(listener)) {}

  // No solution costs more than this, so a higher bound proves that there is none.
  void set_most_cost(double most_cost);

  // Every solution costs a multiple of this.
  void set_cost_unit(Integer unit) { unit_ = std::move(unit); }

  // A copy without the listener, for a search that works on its own for a while.
  Incumbent copy() const;
  // Takes over the solution and the bound of such a copy where they are better.
  void absorb(const Incumbent& other);

  // `solution` is feasible for the whole problem.
  void offer(const Problem& whole, Solution solution, const char* source);

  // No solution up to the ceiling costs less than `bound`.
  void prove(const Integer& bound, const char* source);
  // There is no solution up to the ceiling.
  void prove_exhausted(const char* source);
  void prove_infeasible(const char* source);

  // The highest objective that is still of interest.
  std::optional<Integer> ceiling() const;
  bool is_done() const;

  const Targets& targets() const { return targets_; }
  bool is_infeasible() const { return is_infeasible_; }
  const std::optional<Integer>& objective() const { return objective_; }
  const std::optional<Integer>& bound() const { return bound_; }
  std::shared_ptr<const Solution> solution() const { return solution_; }
  Solution take_solution();
  const char* solution_source() const { return solution_source_; }
  const char* bound_source() const { return bound_source_; }

 private:
  void accept(std::shared_ptr<Solution> solution, const Integer& objective, const char* source);

  Targets targets_;
  Listener listener_;
  std::shared_ptr<Solution> solution_;
  std::optional<Integer> objective_, bound_, most_cost_;
  Integer unit_ = 1;
  const char *solution_source_ = "", *bound_source_ = "";
  bool is_infeasible_ = false;
};

}  // namespace nfold
