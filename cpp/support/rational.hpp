// Exact fractions, in lowest terms.
#pragma once

#include "support/integer.hpp"

namespace nfold {

class Rational {
 public:
  Rational() = default;
  Rational(Integer value) : top_(std::move(value)) {}
  Rational(Int value) : top_(value) {}
  Rational(int value) : top_(value) {}
  Rational(Integer top, Integer bottom);

  // The nearest fraction with `bits` significant bits.
  static Rational near(double value, int bits);

  const Integer& top() const { return top_; }
  const Integer& bottom() const { return bottom_; }
  bool is_whole() const { return bottom_ == 1; }
  Integer floor() const { return floor_div(top_, bottom_); }
  Integer ceil() const;
  Integer round() const;

  Rational operator-() const;
  Rational& operator+=(const Rational& b);
  Rational& operator-=(const Rational& b);

 private:
  Integer top_ = 0, bottom_ = 1;
};

Rational operator+(const Rational& a, const Rational& b);
Rational operator-(const Rational& a, const Rational& b);
Rational operator*(const Rational& a, const Rational& b);
Rational operator/(const Rational& a, const Rational& b);
std::strong_ordering operator<=>(const Rational& a, const Rational& b);
bool operator==(const Rational& a, const Rational& b);

inline double approximate(const Rational& a) { return ratio(a.top(), a.bottom()); }

}  // namespace nfold
