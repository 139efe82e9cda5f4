// Branches on the sum of all bricks. Each branch adds a global row, so a brick stays a brick, and
// once the sum is fixed the relaxation is nearly tight.
#pragma once

#include <deque>
#include <map>

#include "relaxation/core.hpp"
#include "run/run.hpp"

namespace nfold {

class SumSearch {
 public:
  SumSearch(Run& run, const Relaxation& root, Solver solver);

  // Goes on for about so much work. Returns false if it does not apply, or has no room to go on.
  bool run(double work);

  // Then its tree is small.
  bool has_few_forms() const { return forms_.size() <= 3; }

 private:
  // The first forms have these values; the last of them may be only a limit.
  struct Node {
    std::vector<Integer> values;
    Sense last;
    Integer bound;  // without the cost of the bricks outside the core
    std::vector<double> prices;
    std::shared_ptr<const std::vector<Int>> x;
    double work = 0;  // that it had, once all forms are fixed
    Int number = 0;
  };

  void choose_core();
  std::optional<Integer> cutoff() const;
  Problem problem_of(const Node& node);
  static WarmStart start_of(const Node& node, const Problem& problem);
  void push(Node node);
  void split(Node node, const Problem& problem);
  void solve_leaf(Node node, const Problem& problem);

  Run& run_;
  const Relaxation& root_;
  Solver solver_;
  std::vector<Point> forms_;
  std::deque<Matrix> blocks_;  // A1 with the first 0, 1, 2, … forms below it

  std::optional<Core> core_;  // that the search is in
  std::map<std::pair<std::size_t, Sense>, Frame> frames_;
  Int made_ = 0;
  std::vector<Node> open_;  // a heap
};

}  // namespace nfold
