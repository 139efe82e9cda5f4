// Presolve: equal bricks become one brick with a count.
#pragma once

#include <vector>

#include "program/solution.hpp"
#include "support/control.hpp"

namespace nfold {

class Merger {
 public:
  Merger(const Model& model, Control& control);

  // The distinct bricks. Those with no copies are left out.
  const std::vector<Model::Brick>& bricks() const {
    return is_as_given() ? model_.bricks : merged_;
  }

  int merged_from(int given) const { return merged_from_[given]; }  // -1 if it has no copies
  int first_given(int merged) const { return first_[merged]; }
  int next_given(int given) const { return next_[given]; }  // -1 after the last

  Solution merge(const Solution& given) const;
  Solution separate(Solution merged) const;

 private:
  bool is_as_given() const { return first_.size() == model_.bricks.size(); }

  const Model& model_;
  std::vector<Model::Brick> merged_;  // unless they are as given
  std::vector<int> merged_from_, first_, next_;
};

}  // namespace nfold
