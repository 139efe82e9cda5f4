// The same program with other bricks. Its relaxation and its search differ, and may be far better.
#pragma once

#include <optional>
#include <vector>

#include "program/solution.hpp"

namespace nfold {

class Reformulation {
 public:
  struct Source {
    const Matrix* A1;
    const Region* region;
    Costs costs;
    Int count;
  };

  // If the global rows fall into groups that share no variable, each group can be a brick, with the
  // local rows as the global ones: an assignment by items becomes one by agents. Nothing if the
  // rows are all tied together, or there would be more than `most_rows`.
  static std::optional<Reformulation> transposed(const std::vector<Source>& bricks,
                                                 const std::vector<Integer>& b1,
                                                 const std::vector<Sense>& sense1, int most_rows);

  // Every variable is a brick and every row is global, so the relaxation is the plain LP. Nothing
  // if that is so already, or there would be more than `most_rows`.
  static std::optional<Reformulation> unfolded(const std::vector<Source>& bricks,
                                               const std::vector<Integer>& b1,
                                               const std::vector<Sense>& sense1, int most_rows);

  const Model& model() const { return model_; }

  // A solution of model() as one of the given bricks.
  Solution restore(const Solution& solution) const;
  Ray restore(const Ray& ray) const;
  Solution translate(const Solution& given) const;  // the other way round

 private:
  struct Variable {
    int copy, column;
  };

  struct Copy {
    int brick, width, first_row;
  };

  Reformulation() : model_({}, {}) {}
  bool add_local_rows(const std::vector<Source>& bricks, int most_rows);
  void add_brick(const std::vector<Source>& bricks, std::vector<Variable> variables,
                 const std::vector<int>& rows, const std::vector<Integer>& b1,
                 const std::vector<Sense>& sense1);

  Model model_;
  std::vector<Copy> copies_;
  std::vector<std::vector<Variable>> variables_;  // of each brick of model_
};

}  // namespace nfold
