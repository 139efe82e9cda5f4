// Where to branch. A branch keeps a brick a brick: it narrows a variable for some of its copies.
#pragma once

#include <map>

#include "relaxation/rounding.hpp"

namespace nfold {

// Either at least `copies` copies have x[variable] >= threshold, or all but copies − 1 are below.
struct Split {
  int brick, variable;
  Int threshold, copies;
  double fraction;        // how far the mixture is on the way from the second case to the first
  int beside = -1;        // if there is one, the split is on a pair instead: together, or apart
  bool is_whole = false;  // the mixture has a whole number of copies on either side
};

// None if the mixture is as good as whole. `tolerance` is 0 for an exact mixture.
std::vector<Split> possible_splits(const Problem& problem, const std::vector<Share>& mixture,
                                   double tolerance);

// How much the bound has risen for each unit by which a branch moved a variable.
class PseudoCosts {
 public:
  struct Key {
    int origin, variable;
    bool is_up;
    auto operator<=>(const Key&) const = default;
  };

  void record(const Key& key, double distance, double gain);
  int observations(const Key& key) const;
  double expected_gain(const Key& key, double distance) const;

  // For each key, both keep the record that has more gains.
  void share_with(PseudoCosts& other);

 private:
  struct Mean {
    double sum = 0;
    int count = 0;
  };

  std::map<Key, Mean> means_;
  Mean overall_;
};

}  // namespace nfold
