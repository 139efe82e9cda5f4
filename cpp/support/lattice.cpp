#include "support/lattice.hpp"

#include <algorithm>
#include <utility>

namespace nfold {

void subtract_multiple(IntegerVector& a, const Integer& factor, const IntegerVector& b) {
  if (factor.is_zero()) return;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (!b[i].is_zero()) a[i] -= factor * b[i];
  }
}

bool Lattice::add(IntegerVector vector) {
  bool grew = false;
  for (int i = 0; i < dimension(); ++i) {
    IntegerVector& row = basis_[i];
    if (vector[i].is_zero()) continue;
    const bool is_new = row.empty();
    if (is_new) row.resize(vector.size());
    // Euclid's algorithm on entry i.
    while (!vector[i].is_zero()) {
      if (!row[i].is_zero()) subtract_multiple(vector, floor_div(vector[i], row[i]), row);
      if (vector[i].is_zero()) break;
      std::swap(vector, row);
      grew = true;
    }
    if (row[i].sign() < 0) {
      for (Integer& entry : row) entry = -entry;
    }
    if (is_new) break;
  }
  if (grew) shorten();
  return grew;
}

// Without this the entries grow exponentially with the number of vectors.
void Lattice::shorten() {
  for (int i = dimension() - 1; i >= 0; --i) {
    IntegerVector& row = basis_[i];
    for (int j = i + 1; j < dimension() && !row.empty(); ++j) {
      if (basis_[j].empty() || row[j].is_zero()) continue;
      subtract_multiple(row, floor_div(row[j], basis_[j][j]), basis_[j]);
    }
  }
}

bool Lattice::reduce(IntegerVector& vector, int count) const {
  for (int i = 0; i < count; ++i) {
    if (vector[i].is_zero()) continue;
    if (!basis_[i].empty()) {
      subtract_multiple(vector, floor_div(vector[i], basis_[i][i]), basis_[i]);
    }
    if (!vector[i].is_zero()) return false;
  }
  return true;
}

// Makes the basis diagonal by changing generators and coordinates. Row i of `table` is coordinate
// i: its value on each generator, and then the form that it is of the original coordinates.
std::vector<Lattice::Form> Lattice::quotient() const {
  const int size = dimension();
  std::vector<IntegerVector> table(size);
  int rank = 0;
  for (const IntegerVector& generator : basis_) {
    for (int i = 0; i < size && !generator.empty(); ++i) table[i].push_back(generator[i]);
    rank += !generator.empty();
  }
  for (int i = 0; i < size; ++i) {
    table[i].resize(rank + size);
    table[i][rank + i] = 1;
  }
  for (int k = 0; k < rank; ++k) {
    for (bool clear = false; !clear;) {
      for (int i = k + 1; i < size; ++i) {
        while (!table[i][k].is_zero()) {
          if (!table[k][k].is_zero()) {
            subtract_multiple(table[i], floor_div(table[i][k], table[k][k]), table[k]);
          }
          if (!table[i][k].is_zero()) std::swap(table[i], table[k]);
        }
      }
      clear = true;
      for (int j = k + 1; j < rank && clear; ++j) {
        // Generator k is zero outside coordinate k, so subtracting it changes one entry.
        table[k][j] = modulo(table[k][j], table[k][k]);
        if (table[k][j].is_zero()) continue;
        for (IntegerVector& row : table) std::swap(row[j], row[k]);
        clear = false;
      }
    }
  }
  std::vector<Form> forms;
  for (int i = 0; i < size; ++i) {
    const Integer modulus = i < rank ? magnitude(table[i][i]) : 0;
    if (modulus != 1) forms.push_back({{table[i].begin() + rank, table[i].end()}, modulus});
  }
  return forms;
}

}  // namespace nfold
