// Prices whole trees of split jobs and their machines, on a grid so fine that it rounds little.
//
// Some schedule is a forest. Root each tree at a machine. A job then has one piece at home, on the
// machine above it, and its other pieces fill machines below it, one such piece to a machine.
#pragma once

#include <vector>

#include "support/control.hpp"
#include "support/integer.hpp"

namespace nfold::mcip {

// In units. The work is at least 1.
struct CutJob {
  int setup;
  Int work;
  int most_pieces;  // 0 for any number

  int length() const { return setup + static_cast<int>(work); }
};

// The machine above it, or its root, has the number 0.
struct Tree {
  struct Visit {
    int job, machine;
  };
  std::vector<int> jobs;
  std::vector<Visit> visits;
  int machines = 0;  // besides 0
};

// Whether these weights for the sizes 0, 1, …, U prove that m machines of size U are too few.
//
// They are first raised until w(a) + w(b) ≤ w(a + b). A piece at home weighs w(size), and one that
// fills a machine w(U) − w(U − size), so no machine carries more than w(U). Each job is cut in the
// lightest way. The weights must be whole numbers up to 2^30, which makes all of this exact.
bool forest_weights_refute(std::vector<double>& weights, const std::vector<CutJob>& jobs,
                           Int machines, Control& control);

class TreePricer {
 public:
  // What a tree may be: anything, even with a job twice; a true tree; or a true path.
  enum class Shape { relaxed, tree, path };

  TreePricer(std::vector<CutJob> jobs, int capacity, Shape shape);

  // Trees whose jobs cost more than their machines, at most one for each job. Jobs of a negative
  // price are left out.
  std::vector<Tree> price(const std::vector<double>& prices, Control& control);

  // After `price`: the most that each room can gain, and prices for the jobs that no tree passes.
  std::vector<double> gains() const;
  // Few jobs gain by filling several machines, and finding out takes most of the time. So unless
  // `thorough`, only some are tried anew. `overlooked` grows by what their prices had been too
  // high.
  std::vector<double> safe_prices(bool thorough, double& overlooked, Control& control);

  const std::vector<CutJob>& jobs() const { return jobs_; }

 private:
  // A job with all that is below it.
  struct Branch {
    int size;  // at home
    float gain;
    Tree tree;
  };
  void add(Branch branch);
  void price_fills();
  bool grow(Control& control);
  void cut(int job, int size, Control& control);
  float fill(Tree& tree, int machine, int room, bool may_cut, Control& control);
  const Branch* best_for(int room, bool may_cut, Control& control);
  void mark(const Tree& tree, std::size_t first);
  std::vector<float> many_fills(int job, Control& control) const;
  // For the sizes of a job's piece at home from `first` up to `end`, what its other pieces cost.
  struct Fills {
    const float* costs;
    int first, end;
  };
  Fills fills_of(int job) const;

  std::vector<CutJob> jobs_;
  int capacity_;
  Shape shape_;
  std::vector<float> prices_;
  std::vector<Branch> branches_;
  std::size_t whole_ = 0;  // so many branches are whole jobs, and come first
  // The negated gain of each room: with any branches, and with whole jobs alone.
  std::vector<float> loss_, loss_of_whole_;
  // Of the branches of each size, the best and its gain.
  std::vector<std::size_t> of_size_;
  std::vector<float> gain_of_size_, totals_;
  std::vector<float> fill_;  // the cost of a machine whose other pieces have so much room
  // For the jobs that have gained by filling several machines: the cost, by the work left at home.
  std::vector<std::vector<float>> many_;
  std::vector<Int> marks_;  // a job is in the tree under way if it has the current mark
  Int mark_ = 0, round_ = 0;
};

}  // namespace nfold::mcip
