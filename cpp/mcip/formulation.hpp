// An MCIP as an n-fold program, and the program's solutions as modules.
#pragma once

#include "mcip/forms.hpp"
#include "mcip/placement.hpp"
#include "program/model.hpp"
#include "support/control.hpp"

namespace nfold::mcip {

// So many copies of a brick take this point.
template <class Number>
struct Copies {
  int brick;
  Point point;
  Number times;
};

// Brick 0 is the machines. Each row reads: room on the machines − room taken ≥ free space. The rows
// of the keys come first, then those of single objects, and among layers one for the free space.
class Formulation {
 public:
  // With `by_size` the program minimises the total size on `machines` machines, as in the paper.
  // Otherwise it minimises how many of them it takes to hold the modules and the free space.
  // Throws Stopped if the program needs more memory than the run has.
  Formulation(SharedObjects objects, Rows rows, Int machines, Int free_space, bool by_size,
              Control& control);

  const std::vector<Object>& objects() const { return *objects_; }
  const Rows& rows() const { return rows_; }
  const Point& keys() const { return keys_; }
  const Model& model() const { return model_; }
  double bytes() const { return bytes_; }  // that this and the solver hold between them

  // For brick 1, 2, …, its form and the objects that it stands for.
  struct Source {
    const Form* form;
    const Owners* owners;
  };
  const std::vector<Source>& sources() const { return sources_; }

  // The prices at which everything costs the share of a machine that it fills.
  std::vector<double> area_prices() const;

  // The modules in a whole solution. Where there are slots, `room` is that of the slot.
  std::vector<Use> uses(const std::vector<Copies<Int>>& solution) const;
  std::vector<Configuration> configurations(const std::vector<Copies<Int>>& solution,
                                            const std::vector<Use>& uses) const;

 private:
  bool has_area_row() const { return rows_.layer && free_space_ > 0; }
  void find_keys();
  void add_rows();
  void add_machines(Int machines);
  void add_bricks(Form& form, int first_own_row, std::vector<int>& first_rows);

  SharedObjects objects_;
  Rows rows_;
  Int free_space_;
  bool by_size_;
  double bytes_ = 0;
  std::vector<Form> forms_;
  std::vector<Source> sources_;
  Point keys_;
  std::span<const Int> zeros_;  // the costs of most bricks
  Model model_{{}, {}};
};

}  // namespace nfold::mcip
