// Some programs are n-fold in two ways. If the global rows fall into groups that share no variable,
// each group can be a brick, with the local rows as the global ones. An assignment by items then
// becomes one by agents. The two relaxations differ, and either may be much the stronger.
#pragma once

#include <optional>
#include <vector>

#include "program/solution.hpp"

namespace nfold {

class Transposed {
 public:
  struct Source {
    const Matrix* A1;
    const Region* region;
    Costs costs;
    Int count;
  };

  // Nothing if the global rows are all tied together, or there would be more than `most_rows`.
  static std::optional<Transposed> of(const std::vector<Source>& bricks,
                                      const std::vector<Integer>& b1,
                                      const std::vector<Sense>& sense1, int most_rows);

  const Model& model() const { return model_; }

  // A solution of model() as one of the given bricks.
  Solution restore(const Solution& solution) const;

 private:
  struct Variable {
    int copy, column;
  };

  struct Copy {
    int brick, width, first_row;
  };

  Transposed() : model_({}, {}) {}
  void add_brick(const std::vector<Source>& bricks, std::vector<Variable> variables,
                 const std::vector<int>& rows, const std::vector<Integer>& b1,
                 const std::vector<Sense>& sense1);

  Model model_;
  std::vector<Copy> copies_;
  std::vector<std::vector<Variable>> variables_;  // of each brick of model_
};

}  // namespace nfold
