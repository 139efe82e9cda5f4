// The searches take turns, in rounds of counted work.
//
// Within a round each search sees only the incumbent as it was at the start, and what they found is
// taken over in a fixed order. So the turns of a round can run on any number of threads with the
// same result. A search gets work by how much of the gap it has lately closed.
#pragma once

#include <deque>

#include "run/search.hpp"
#include "support/parallel.hpp"

namespace nfold {

class Portfolio {
 public:
  using Maker = std::function<std::unique_ptr<Search>(Run&)>;
  enum class Role { finder, prover };

  explicit Portfolio(Run& run);
  Portfolio(const Portfolio&) = delete;
  ~Portfolio();

  // The search is made when its first turn comes.
  void add(Technique technique, Role role, double share, Maker maker);

  // A round of about so much work in all. From its beginning the other threads take turns, so the
  // caller may do something else before it finishes the round. Until then it must call nothing
  // here, except to drop the round, after which the portfolio is of no more use.
  void begin_round(double work, double work_so_far, bool is_beside_caller = false);
  void finish_round();
  void drop_round();
  bool is_in_round() const { return crew_.has_value(); }

  // With new prices, what the searches failed at no longer counts against them.
  void forgive();

  // The searches' weights together, where one that is just closing the gap has about 1.
  double weight() const;

 private:
  struct Seat;

  double weight_of(const Seat& seat) const;
  void deal(double work);
  void advance_credit();
  void take_turn(Seat& seat);
  void play_turn(std::size_t place);
  void collect(Seat& seat);
  void meet();

  Run& run_;
  std::deque<std::unique_ptr<Seat>> seats_;
  Seat *best_finder_ = nullptr, *best_prover_ = nullptr;
  double work_ = 0;
  std::vector<Seat*> playing_;
  std::atomic<std::size_t> last_ = 0;  // of them that is needed
  std::optional<Crew> crew_;
  bool is_first_round_ = true;  // its first turn often ends the run, so it starts no thread
};

// The share of the gap that lies between two states of an incumbent, for its solutions and its
// bound.
struct Standing {
  std::optional<Integer> objective, bound;

  Standing(std::optional<Integer> best, std::optional<Integer> least)
      : objective(std::move(best)), bound(std::move(least)) {}
  explicit Standing(const Incumbent& incumbent)
      : objective(incumbent.objective()), bound(incumbent.bound()) {}
  bool needs_solution() const;  // there is none, or one that is far from the bound
  double progress_to(const Standing& later) const;
};

}  // namespace nfold
