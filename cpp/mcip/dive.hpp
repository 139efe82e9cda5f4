// A dive through relaxations of an MCIP that fills real machines with real modules.
//
// The solver's own dive rounds configurations up, and cannot know that some of their slots will
// stay empty. Here each step fixes the machines that the mixture's modules do fill. What those
// leave of the objects is a smaller MCIP, whose relaxation guides the next step.
#pragma once

#include <memory>

#include "mcip/formulation.hpp"

namespace nfold::mcip {

// Solve `formulation`, hand its mixture to `fix`, and repeat until done. The objects' modules must
// be Pieces or Batches.
class Dive {
 public:
  Dive(SharedObjects objects, Rows rows, Int machines, Int free_space);

  // The last machine takes whatever is left.
  bool is_done() const { return machines_ <= 1 || left_->empty(); }
  Int machines() const { return machines_; }  // that are left
  Int bound() const { return rows_.bound; }

  // Once it is done, the most that any machine may hold.
  Int size() const;

  // The program of what is left, with some spare machines.
  std::unique_ptr<Formulation> formulation(Control& control) const;

  // Makes the machines that are left larger.
  void enlarge(double factor);

  // Fixes at least one machine.
  void fix(const Formulation& formulation, const std::vector<Copies<double>>& mixture,
           const std::vector<double>& prices);

  Placement take_solution();  // once it is done

 private:
  SharedObjects left_;
  std::vector<int> owners_;  // of what is left
  Rows rows_;
  Int machines_, free_space_;
  std::vector<std::vector<Use>> fixed_;
};

}  // namespace nfold::mcip
