// Branch and bound, best bound first with plunges. Each node solves its relaxation, and tries the
// dynamic program on small tables before it branches.
#pragma once

#include <memory>

#include "branching/pairs.hpp"
#include "run/run.hpp"

namespace nfold {

class BranchAndPrice {
 public:
  // `root` is the solved relaxation of the run's problem.
  // A partner has no nodes until it shares another's.
  BranchAndPrice(Run& run, const Relaxation& root, bool is_partner = false);

  // Deals the waiting nodes of both trees evenly. From then on only this proves their bound.
  void share_with(BranchAndPrice& other);
  bool is_idle() const { return open_.empty() && plunge_.empty(); }
  bool is_worth_sharing() const;

  // Goes on for about so much work, or until the incumbent is done.
  void run(double work);

  std::optional<Integer> bound() const;  // the least of any node that is left

 private:
  // Bricks go by name: that of the whole problem, or the next free one if a decision split them
  // off.
  struct Decision {
    std::shared_ptr<const Decision> parent;
    int name;
    Int copies;
    std::shared_ptr<const PairedRegion> paired;  // that the oracle was made from
    OraclePtr oracle;
  };

  struct Node {
    std::shared_ptr<const Decision> decision;
    Integer bound;
    double parent_value;                     // of the relaxation
    std::shared_ptr<const WarmStart> start;  // with names for bricks
    PseudoCosts::Key key = {};
    double distance = 0;
    Int number = 0;
  };

  struct Subproblem {
    Problem problem;
    std::vector<int> names;
  };

  void shrink_core();
  Subproblem build(const Decision* decision) const;
  WarmStart start_for(const Node& node, const Subproblem& part) const;
  void offer(Solution solution, const char* source);
  bool holds_witness(const Decision* decision) const;
  bool is_closed(const Integer& bound) const;
  void search_near(const Subproblem& part, const Relaxation& relaxation, const Rounding& rounding,
                   Integer& bound);
  std::optional<Node> child(const Node& node, const Subproblem& part, const Split& split,
                            bool is_up);
  void probe(const Node& child);
  void record(const Node& child, double gain);
  Split choose(const Node& node, const Subproblem& part, std::vector<Split> splits);
  std::vector<Node> children(Node node, const Subproblem& part, Relaxation relaxation,
                             std::vector<Split> splits);
  std::vector<Split> splits_of(const Problem& problem, const Relaxation& relaxation);
  std::vector<Node> expand(Node node);
  void push(Node node);
  Node pop();
  void advance();
  void prove(const std::optional<Integer>& least);

  const Problem& whole_;
  const Relaxation& root_;
  OracleFactory& factory_;
  Incumbent& incumbent_;
  Context& context_;
  const Solution* witness_;
  Int& nodes_;  // counts those that were solved

  // The bricks that can still move in a solution up to the ceiling, and the points of the others.
  Subproblem core_;
  Solution fixed_;
  std::optional<Integer> core_ceiling_;
  std::vector<bool> is_branched_;
  std::vector<std::vector<bool>> is_taken_once_;

  std::vector<Node> open_;    // a heap
  std::vector<Node> plunge_;  // a stack, which goes first
  bool is_shared_ = false;
  int plunge_length_ = 0, plunge_turns_ = 0;
  PseudoCosts pseudo_costs_;
  Int made_ = 0;
  double bytes_per_node_ = 0;
  double table_work_ = 0, probe_work_ = 0, other_work_ = 0;
  Int table_tries_ = 0, table_closes_ = 0;
};

}  // namespace nfold
