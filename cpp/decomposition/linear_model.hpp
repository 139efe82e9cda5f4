// A program as model files and modelling tools state it: one matrix, and no blocks yet.
#pragma once

#include <span>
#include <string>

#include "decomposition/exact.hpp"

namespace nfold::decomposition {

using Mask = std::vector<char>;

// For the user, and thrown if the model is refused. The names and the wording of numbers are filled
// in later: see variable_name and row_name, {0} is the first number, and {advice} says how a
// variable is made integer.
struct Message {
  std::string text;
  Rationals numbers = {};
};

inline std::string variable_name(int j) { return "\"{x[" + std::to_string(j) + "]}\""; }
inline std::string row_name(int i) { return "\"{row[" + std::to_string(i) + "]}\""; }

// A missing end is infinite.
struct Range {
  Exact lower, upper;

  Range less(const Exact& amount) const { return {lower - amount, upper - amount}; }
  bool is_point() const { return lower == upper; }
  bool is_everything() const { return !lower.is_finite() && !upper.is_finite(); }
};

// A model as it is read. Terms come in any order, and those at one place add up.
struct Draft {
  static constexpr int kObjective = -1;  // as a row
  static constexpr int kConstant = -1;   // as a column

  struct Term {
    int row, column;
    Exact value;
  };

  bool maximize = false;
  std::vector<Range> bounds, sides;
  Mask integer;
  std::vector<Term> terms, squares;
};

// Optimise offset + cost·x + quadratic·x².
struct LinearModel {
  using Entry = Draft::Term;

  explicit LinearModel(Draft draft);

  int rows() const { return static_cast<int>(sides.size()); }
  int columns() const { return static_cast<int>(bounds.size()); }
  std::span<const Entry> row(int i) const {
    return {entries.data() + start[i], entries.data() + start[i + 1]};
  }

  // The model of (x − origins) / units, with every variable whole.
  LinearModel in_units(const Rationals& origins, const Rationals& units) const;

  // The first equation with numbers that seem cut short, as 0.3333333333 is, or −1.
  int rounded_equation() const;

  bool maximize;
  std::vector<Range> bounds, sides;
  Mask integer;
  std::vector<Entry> entries;  // by row and then by column; none is 0, and a free row has none
  std::vector<std::size_t> start;
  Rationals cost, quadratic;  // the second is empty if there are no squares
  Exact offset;
};

inline bool is_before(const Draft::Term& a, const Draft::Term& b) {
  return std::pair(a.row, a.column) < std::pair(b.row, b.column);
}

// Of terms that are in order, adds up those at one place and drops those that are 0.
void add_up(std::vector<Draft::Term>& terms);

}  // namespace nfold::decomposition
