// Numbers as files write them, with no digit lost.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "support/integer.hpp"

namespace nfold::formats {

// digits × 10^exponent. Of a number with over 18 digits these are the first 18, and `written` leads
// to all of them.
struct Number {
  static constexpr int kInfinite = 1 << 30;  // the exponent of an infinity

  Int digits = 0;
  int exponent = 0;
  int length = 0;                 // of `written`
  const char* written = nullptr;  // without its sign; null unless some of it was left out

  static Number infinity(int sign) { return {sign, kInfinite}; }
  bool is_infinite() const { return exponent == kInfinite; }
  Number negated() const { return {-digits, exponent, length, written}; }
  // The power of ten of the first digit.
  int order() const;
  // Solvers write "no bound" as 1e20 or more.
  Number as_bound() const {
    return digits && order() >= 20 ? infinity(digits < 0 ? -1 : 1) : *this;
  }
  bool is_same(const Number& other) const;
  bool is_above_one() const;
};

// Reads the number without a sign that the text begins with. Returns its length, or 0 for none.
// Fortran's programs write the exponent with a D.
std::size_t scan_number(std::string_view text, Number& number, bool fortran = false);

// The number that the whole word is. It may have a sign, and may be "inf" or "infinity".
std::optional<Number> number_of(std::string_view word);

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Whether the word is this lower-case keyword, in any case.
inline bool spells(std::string_view word, std::string_view keyword) {
  if (word.size() != keyword.size()) return false;
  for (std::size_t k = 0; k < word.size(); ++k) {
    const char c = word[k];
    if ((c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) != keyword[k]) return false;
  }
  return true;
}

inline bool spells_infinity(std::string_view word) {
  return spells(word, "inf") || spells(word, "infinity");
}

}  // namespace nfold::formats
