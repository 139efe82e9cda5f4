// What an MPS or LP file states. The readers add nothing up, so each number is one of the file's.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "formats/names.hpp"
#include "formats/number.hpp"

namespace nfold::formats {

// The file cannot be read as it stands.
struct Refusal : std::runtime_error {
  Refusal(int at, const std::string& reason) : std::runtime_error(reason), line(at) {}
  int line;
};

// A reading that other solvers may not share.
struct Note {
  std::string_view kind;
  int line;
  std::string text;
  Int times = 1;  // the first of a kind stands for the rest
};

struct Term {
  static constexpr int kObjective = -1;  // as a row
  static constexpr int kConstant = -1;   // as a column
  int row, column;
  Number value;
};

struct Interval {
  Number lower, upper;
};

struct Column {
  Interval bounds{{}, Number::infinity(1)};
  bool is_integer = false;
  int lower_line = 0, upper_line = 0;  // where a bound is stated
};

// It holds views of the file's text.
struct ModelFile {
  // Past these a number is refused: exact arithmetic on it would take long. Every double is within.
  static constexpr int kMostOrder = 324, kMostDigits = 1000;

  // Makes room for what a text of this size usually holds.
  explicit ModelFile(std::size_t bytes = 0);

  bool maximize = false;
  Names row_names, column_names;  // a row's name may be empty, or be another's too
  std::vector<Interval> rows;
  std::vector<Column> columns;
  std::vector<Term> terms;         // those at one place add up
  std::vector<Term> half_squares;  // value / 2 × the column's square, in the objective
  std::vector<Term> ranges;        // added to the row's lower side if negative, else to the upper
  std::vector<Note> notes;

  int add_row(std::string_view name, Interval sides);
  int add_column(std::string_view name);
  void add_term(int row, int column, const Number& value, int line);
  void add_half_product(int first, int second, const Number& value, int line);

  // `text` is called only for the first note of its kind.
  template <class Text>
  void note(std::string_view kind, int line, Text text) {
    for (Note& earlier : notes) {
      if (earlier.kind == kind) return void(++earlier.times);
    }
    notes.push_back({kind, line, text()});
  }
};

// A word of the file in a message: in quotes, and short.
std::string quoted(std::string_view word);

// A finite number of the file in a message.
std::string shown(const Number& value);

// A coefficient, or a Refusal.
const Number& checked(const Number& value, int line);

// A bound from below (side −1), from above (1) or from both (0), or a Refusal.
Number checked_bound(const Number& value, int side, int line);

// The sides of a row whose sense is −1 for ≤, 0 for = and 1 for ≥.
Interval sides_of(int sense, const Number& side, int line);

[[noreturn]] void refuse_feature(int line, std::string_view feature);

inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

ModelFile read_mps(std::string_view text);
ModelFile read_lp(std::string_view text);

}  // namespace nfold::formats
