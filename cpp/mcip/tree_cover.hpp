// Covers split jobs with trees: column generation with a row for each job, and a dive.
//
// With few jobs this has fewer rows than an MCIP on a fine grid, and knows that schedules are
// forests. Floating point only finds the weights. The claim is that of `forest_weights_refute`.
#pragma once

#include <memory>
#include <optional>

#include "master/master.hpp"
#include "mcip/trees.hpp"
#include "support/random.hpp"

namespace nfold::mcip {

// What a job costs at the MCIP's prices: in equal pieces, but for one of any length. A slot of
// sizes[k], as a part of a machine, costs markup[k] times as much. Without those, it costs its
// size.
double guess_price(const CutJob& job, int capacity, const std::vector<double>& sizes,
                   const std::vector<double>& markup);

class TreeCover {
 public:
  // Relaxed trees give a bound, and the other shapes a schedule. `prices` is a guess.
  TreeCover(std::vector<CutJob> jobs, int capacity, Int machines, TreePricer::Shape shape,
            std::vector<double> prices, std::uint64_t seed);

  // One round of pricing. The answer is whether the jobs fit: for a bound, in the relaxation.
  std::optional<bool> advance(Control& control);

  const std::vector<double>& weights() const { return weights_; }  // of a bound, if it holds
  const std::vector<double>& prices() const { return first_centre_; }
  const std::vector<Tree>& fixed() const { return fixed_; }

 private:
  void start_master();
  void set_box(double width);
  bool is_boxed() const;
  void add(Tree tree);
  Terms<double> terms_of(const Tree& tree) const;
  bool price(double smoothing, bool thorough, Control& control);
  bool refutes(Control& control);
  std::optional<bool> dive(bool fits);

  TreePricer pricer_;
  Int machines_;  // that are left
  bool is_bound_;
  Random random_;
  std::unique_ptr<Master<double>> master_;
  std::vector<Tree> known_, fixed_;
  std::vector<std::size_t> columns_;  // the known trees that the master has, after its own columns
  std::vector<int> row_of_;           // of each job, or −1 once it is fixed
  std::vector<double> centre_, first_centre_, weights_;
  double best_ = 0;  // the bound of the centre
  double box_ = 0;
  int rows_ = 0, rounds_ = 0;
};

}  // namespace nfold::mcip
