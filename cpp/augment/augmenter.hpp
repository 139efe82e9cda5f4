// The augmentation of Eisenbrand, Hunkenschröder and Klein: from a feasible point, take the best
// step of each length λ = 1, 2, 4, … whose partial sums stay within a radius.
#pragma once

#include "augment/norm_bounds.hpp"
#include "dp/choices.hpp"
#include "relaxation/rounding.hpp"

namespace nfold {

class Augmenter {
 public:
  enum class Progress {
    improved,
    stuck,       // no step within the radius, which has grown if need be
    exhausted,   // no step, and the radius cut off nothing
    norm_bound,  // no step, and the radius holds every Graver element
    out_of_memory,
    too_large,  // no step, but the numbers were beyond the tables
  };

  // `start` places the bricks within their regions, and may miss the global rows. Then an auxiliary
  // program comes first: extra variables take up the difference, and their sum is the objective.
  // They, like the slack of inequalities, come last in a step and take up whatever it leaves.
  Augmenter(const Problem& problem, std::vector<Region> regions, const Solution& start,
            Context& context);

  Progress advance();

  bool is_feasible() const { return violation_.is_zero(); }
  Int steps() const { return steps_; }
  Solution solution() const;

 private:
  struct Block {
    const Matrix* A1;
    Region region;
    Costs costs;
    Copies copies = {};
  };

  // `copies` copies of a block go from one point to another.
  struct Change {
    int block;
    const Point* from;
    Point to;
    Int copies;
    Integer cost;
  };

  struct Step {
    std::vector<Change> changes;
    Integer cost;
    bool is_complete = true, is_exact = true, is_full = false, is_too_large = false,
         is_cheap = false;
    Int nearest_cut = kNoBound;
  };

  struct Option {
    std::vector<Int> shift;
    Change change;
  };

  Integer violation_after(std::span<const Int> shift, Int length) const;
  std::vector<Point> directions(const Region& region, PointView x, Int length, Step& step);
  std::vector<Option> options(int block, const Point& from, Int stride, Int copies, Step& step);
  std::vector<int> list_options(Int length, std::size_t most_states,
                                std::vector<std::vector<Option>>& lists, Step& step);
  Step best_step(Int length);
  void take(const Step& step);
  bool move_bricks_singly();

  const Problem& problem_;
  Context& context_;
  NormBound norms_;
  std::vector<Block> blocks_;
  std::vector<Integer> residual_;
  Integer violation_;  // the objective of the auxiliary program
  Int radius_ = 1;     // of the partial sums
  Int reach_ = 1;      // how far one variable, and how many copies of a brick, can surely move
  Int steps_ = 0;
  int sweeps_ = 0;
  bool was_feasible_ = false;  // and the caller has heard of it
  int failures_ = 0;           // at this radius
  std::uint64_t shuffles_ = 0;
};

}  // namespace nfold
