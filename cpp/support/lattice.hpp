// Integer lattices in Hermite normal form.
#pragma once

#include <vector>

#include "support/integer.hpp"

namespace nfold {

using IntegerVector = std::vector<Integer>;

// a -= factor × b
void subtract_multiple(IntegerVector& a, const Integer& factor, const IntegerVector& b);

// All whole combinations of the vectors added so far. Only the first `dimension` entries of a
// vector count; any further ones are carried along, and so record how a vector was combined.
class Lattice {
 public:
  explicit Lattice(int dimension) : basis_(dimension) {}

  // Returns whether the lattice grew.
  bool add(IntegerVector vector);

  // Subtracts a lattice vector so that the first `count` entries become zero, if there is one.
  bool reduce(IntegerVector& vector, int count) const;
  bool contains(IntegerVector vector) const { return reduce(vector, dimension()); }

  int dimension() const { return static_cast<int>(basis_.size()); }

  // Vector i is empty, or its first entry that is not zero is entry i, and positive.
  const std::vector<IntegerVector>& basis() const { return basis_; }

  // Two vectors differ by a lattice vector exactly if every form agrees on them modulo its modulus.
  struct Form {
    IntegerVector coefficients;
    Integer modulus;  // 0: they must be equal
  };
  std::vector<Form> quotient() const;

 private:
  void shorten();

  std::vector<IntegerVector> basis_;
};

}  // namespace nfold
