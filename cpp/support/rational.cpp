#include "support/rational.hpp"

#include <cmath>

namespace nfold {

Rational::Rational(Integer top, Integer bottom) : top_(std::move(top)), bottom_(std::move(bottom)) {
  if (bottom_ == 1) return;
  const Integer common = gcd(top_, bottom_) * bottom_.sign();
  top_ = floor_div(top_, common);
  bottom_ = floor_div(bottom_, common);
}

Rational Rational::near(double value, int bits) {
  if (value == 0 || !std::isfinite(value)) return 0;
  const int shift = bits - std::ilogb(value);
  if (shift <= 0) return Integer::nearest(value);
  return {Integer::nearest(std::ldexp(value, shift)), Integer::power_of_two(shift)};
}

Integer Rational::ceil() const { return ceil_div(top_, bottom_); }
Integer Rational::round() const { return floor_div(2 * top_ + bottom_, 2 * bottom_); }

Rational Rational::operator-() const {
  Rational negative = *this;
  negative.top_ = -top_;
  return negative;
}

Rational& Rational::operator+=(const Rational& b) { return *this = *this + b; }
Rational& Rational::operator-=(const Rational& b) { return *this = *this - b; }

Rational operator+(const Rational& a, const Rational& b) {
  if (a.top().is_zero()) return b;
  if (b.top().is_zero()) return a;
  if (a.bottom() == b.bottom()) return {a.top() + b.top(), a.bottom()};
  return {a.top() * b.bottom() + b.top() * a.bottom(), a.bottom() * b.bottom()};
}

Rational operator-(const Rational& a, const Rational& b) { return a + -b; }

Rational operator*(const Rational& a, const Rational& b) {
  if (a.top().is_zero() || b.top().is_zero()) return 0;
  return {a.top() * b.top(), a.bottom() * b.bottom()};
}

Rational operator/(const Rational& a, const Rational& b) {
  return {a.top() * b.bottom(), a.bottom() * b.top()};
}

std::strong_ordering operator<=>(const Rational& a, const Rational& b) {
  if (b.top().is_zero()) return a.top().sign() <=> 0;
  return a.top() * b.bottom() <=> b.top() * a.bottom();
}

bool operator==(const Rational& a, const Rational& b) {
  return a.top() == b.top() && a.bottom() == b.bottom();
}

}  // namespace nfold
