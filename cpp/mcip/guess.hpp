// The end of one relaxation, as a start for another with a different bound or step.
#pragma once

#include "mcip/formulation.hpp"

namespace nfold::mcip {

// The rows must be those of sizes.
class Guess {
 public:
  Guess(const Formulation& solved, const std::vector<double>& prices,
        std::vector<Point> configurations);

  std::vector<double> prices_for(const Formulation& formulation) const;
  std::vector<Point> configurations_for(const Formulation& formulation) const;

  const std::vector<double>& sizes() const {
    return sizes_;
  }  // of the slots, as parts of a machine
  const std::vector<double>& markup() const { return markup_; }

 private:
  std::vector<double> sizes_;
  std::vector<double> markup_;  // of each slot's price over that of plain area
  std::vector<Point> configurations_;
};

}  // namespace nfold::mcip
