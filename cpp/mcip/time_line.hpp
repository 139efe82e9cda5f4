// Rules out a makespan for preemptive jobs, by prices for time and by branching.
//
// At most m jobs run at any moment. So the makespan is too small if, at some prices, the cheapest
// blocks of all jobs cost more than m times all of the time. That holds in continuous time, and so
// does each branch (see blocks.hpp): nothing here assumes that a schedule keeps to the layers.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "mcip/blocks.hpp"
#include "support/control.hpp"

namespace nfold::mcip {

class TimeLine {
 public:
  // Work that only needs room is counted in these parts of a layer.
  static constexpr Int kFluidPerLayer = 256;

  struct Kind {
    int setup, work;  // in layers; the work is at least 1
    Int count;
  };
  // A proof lists its tree in preorder, the `first` side first. A leaf has a price for each
  // stretch. Any other node decides on one job of a kind.
  struct Step {
    int kind, copy, moment;
    std::vector<Int> prices;
  };

  // The layers form so many stretches, in each of which they share a price.
  TimeLine(std::vector<Kind> kinds, Int fluid, Int machines, int layers, int stretches,
           bool branches);
  ~TimeLine();

  // One round of pricing. True refutes the makespan, and false says that this time line cannot.
  std::optional<bool> advance(Control& control);

  // Once it is refuted. Empty if it would have more than kMostSteps.
  const std::vector<Step>& proof() const { return proof_; }

  const std::vector<Kind>& kinds() const { return kinds_; }
  const std::vector<int>& stretch_of_layer() const { return stretch_of_layer_; }

 private:
  static constexpr std::size_t kMostSteps = 1000;

  // The jobs of a kind that nothing has been decided on, or one of the others.
  struct Group {
    int kind, copy;  // copy is −1 for the former
    Int count;
    std::vector<Decision> decisions;
    std::vector<Blocks> known;
    std::vector<double> weight;  // of each known way, in the relaxation
  };
  using Node = std::vector<Group>;
  struct Branch {
    int group = -1, moment = 0;
    double score = 0;
  };
  class Relaxation;

  void consider(const Node& node, int group, Branch& best) const;
  void divide(Node node, Branch branch);
  void record(Step step);

  std::vector<Kind> kinds_;
  Int fluid_, machines_;
  bool branches_;
  std::vector<int> stretch_of_layer_;
  std::vector<double> width_;  // of each stretch
  std::vector<Node> open_;
  std::vector<Step> proof_;
  std::size_t steps_ = 0;
  BlockTable table_;
  std::unique_ptr<Relaxation> relaxation_;  // of the last open node
};

}  // namespace nfold::mcip
