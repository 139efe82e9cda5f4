#include "decomposition/exact.hpp"

#include <algorithm>
#include <cmath>

namespace nfold::decomposition {
namespace {

constexpr double kFar = 1e300;

Integer power(Int base, int exponent) {
  Integer result = 1;
  for (Integer square = base; exponent > 0; square *= square) {
    if (exponent % 2) result *= square;
    if ((exponent /= 2) == 0) break;
  }
  return result;
}

// Divides by the prime as often as it can, up to `most` times. Returns how many of those are left.
template <Int kPrime>
int cancel(Int& digits, int most) {
  for (; most > 0 && digits % kPrime == 0; --most) digits /= kPrime;
  return most;
}

}  // namespace

Exact::Exact(const Integer& top, const Integer& bottom, InLowestTerms) {
  if (top.fits_int() && bottom.fits_int()) {
    top_ = top.narrow();
    bottom_ = bottom.narrow();
  } else {
    long_ = new Parts{top, bottom};
    bottom_ = kLong;
  }
}

Exact::Exact(const Integer& top, const Integer& bottom) : Exact() {
  assert(!bottom.is_zero());
  const Integer common = bottom == 1 ? bottom : gcd(top, bottom) * bottom.sign();
  *this = {floor_div(top, common), floor_div(bottom, common), InLowestTerms{}};
}

Exact Exact::decimal(Integer digits, int exponent) {
  if (exponent >= 0) return exponent == 0 ? digits : digits * power_of_ten(exponent);
  if (!digits.fits_int()) return {digits, power_of_ten(-exponent)};
  Int top = digits.narrow();
  const int twos = cancel<2>(top, -exponent), fives = cancel<5>(top, -exponent);
  const int tens = std::min(twos, fives);
  return {top, power_of_ten(tens) * power(twos > tens ? 2 : 5, twos + fives - 2 * tens),
          InLowestTerms{}};
}

Integer Exact::rounded(bool up) const {
  assert(is_finite());
  return up ? ceil_div(top(), bottom()) : floor_div(top(), bottom());
}

double Exact::approximate() const {
  if (!is_finite()) return sign() * kFar;
  if (!is_long()) return static_cast<double>(top_) / static_cast<double>(bottom_);
  return sign() * std::clamp(std::abs(ratio(long_->top, long_->bottom)), 1 / kFar, kFar);
}

Exact Exact::inverse() const {
  assert(sign() != 0);
  return {bottom() * sign(), magnitude(top()), InLowestTerms{}};
}

Exact operator+(const Exact& a, const Exact& b) {
  assert(a.is_finite() || b.is_finite() || a.sign() == b.sign());
  if (!a.is_finite() || b.sign() == 0) return a;
  if (!b.is_finite() || a.sign() == 0) return b;
  if (a.bottom() == b.bottom()) return {a.top() + b.top(), a.bottom()};
  return {a.top() * b.bottom() + b.top() * a.bottom(), a.bottom() * b.bottom()};
}

Exact operator*(const Exact& a, const Exact& b) {
  if (!a.is_finite() || !b.is_finite()) {
    assert(a.sign() != 0 && b.sign() != 0);
    return Exact::infinity(a.sign() * b.sign());
  }
  return b == 1 ? a : Exact(a.top() * b.top(), a.bottom() * b.bottom());
}

std::strong_ordering operator<=>(const Exact& a, const Exact& b) {
  if (a.bottom() == b.bottom()) return a.top() <=> b.top();
  return a.top() * b.bottom() <=> b.top() * a.bottom();
}

Integer power_of_ten(int exponent) {
  static const std::vector<Integer> kSmall = [] {
    std::vector<Integer> powers{1};
    while (powers.size() < 39) powers.push_back(powers.back() * 10);  // as many as a Wide holds
    return powers;
  }();
  return exponent < std::ssize(kSmall) ? kSmall[exponent] : power(10, exponent);
}

Integer rounded_product(const Exact& a, const Exact& b, bool up) {
  const Integer top = a.top() * b.top(), bottom = a.bottom() * b.bottom();
  return up ? ceil_div(top, bottom) : floor_div(top, bottom);
}

void take_in_denominator(Integer& multiple, const Exact& number) {
  if (!number.is_whole() && !modulo(multiple, number.bottom()).is_zero())
    multiple = lcm(multiple, number.bottom());
}

void Unit::add(const Exact& number) {
  if (top_ != 1) top_ = gcd(top_, number.top());
  take_in_denominator(bottom_, number);
}

void Sum::add(const Exact& a, const Exact& b) {
  if (b.sign() == 0) return;
  const Integer bottom = a.bottom() * b.bottom();
  if (bottom != 1 && !modulo(bottom_, bottom).is_zero()) {
    const Integer factor = floor_div(bottom, gcd(bottom_, bottom));
    top_ *= factor;
    bottom_ *= factor;
  }
  top_ += a.top() * b.top() * floor_div(bottom_, bottom);
}

}  // namespace nfold::decomposition
