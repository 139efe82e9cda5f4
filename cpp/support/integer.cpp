#include "support/integer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

namespace nfold {
namespace {

using Digits = std::vector<std::uint32_t>;
using Pair = std::uint64_t;  // holds two digits

void trim(Digits& a) {
  while (!a.empty() && a.back() == 0) a.pop_back();
}

bool is_less(const Digits& a, const Digits& b) {
  if (a.size() != b.size()) return a.size() < b.size();
  return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

// a += factor × b × 2^(32 × offset). Returns whether the result is negative, in which case `a`
// holds its two's complement. `a` must be long enough.
bool add_multiple(Digits& a, const Digits& b, Wide factor, std::size_t offset) {
  Wide carry = 0;
  for (std::size_t i = 0; offset + i < a.size() && (i < b.size() || carry != 0); ++i) {
    carry += a[offset + i];
    if (i < b.size()) carry += factor * b[i];
    a[offset + i] = static_cast<std::uint32_t>(carry);
    carry >>= 32;
  }
  return carry < 0;
}

// Long division. `a` becomes the remainder.
Digits divide(Digits& a, const Digits& b) {
  if (a.size() < b.size()) return {};
  Digits quotient(a.size() - b.size() + 1);
  a.push_back(0);
  // With the divisor cut to two digits, the guess of a digit is at most two too large.
  const std::size_t dropped = b.size() - std::min<std::size_t>(2, b.size());
  const auto top = [](const Digits& digits, std::size_t from, std::size_t to) {
    Wide value = 0;
    for (std::size_t i = to; i-- > from;) value = value << 32 | digits[i];
    return value;
  };
  const Wide divisor = top(b, dropped, b.size());
  for (std::size_t i = quotient.size(); i-- > 0;) {
    Wide guess = top(a, i + dropped, i + b.size() + 1) / divisor;
    if (add_multiple(a, b, -guess, i)) {
      // Adding the divisor back clears the top digit of the two's complement.
      do {
        add_multiple(a, b, 1, i);
        --guess;
      } while (a.back() != 0);
    }
    quotient[i] = static_cast<std::uint32_t>(guess);
    a.pop_back();
  }
  trim(a);
  return quotient;
}

}  // namespace

Int checked_variable(Wide value) {
  if (magnitude(value) > kLargest) {
    throw std::overflow_error(
        "a variable grows beyond 10^18, the largest value allowed. Give it a bound.");
  }
  return static_cast<Int>(value);
}

Int checked_variable(const Integer& value) {
  return checked_variable(value.fits_wide() ? value.wide() : Wide{kNoBound});
}

Integer::Integer(int sign, Digits digits) {
  trim(digits);
  if (digits.size() < 4 || (digits.size() == 4 && digits[3] >> 31 == 0)) {
    for (std::size_t i = digits.size(); i-- > 0;) small_ = small_ << 32 | digits[i];
    small_ *= sign;
  } else {
    small_ = sign;
    digits_ = new Digits(std::move(digits));
  }
}

const Digits* Integer::copy(const Digits* digits) { return new Digits(*digits); }

void Integer::release(const Digits* digits) { delete digits; }

int Integer::long_compare(const Integer& a, const Integer& b) { return (a - b).sign(); }

Digits Integer::digits() const {
  if (digits_) return *digits_;
  Digits result;
  result.reserve(5);
  for (Wide rest = magnitude(small_); rest != 0; rest >>= 32) {
    result.push_back(static_cast<std::uint32_t>(rest));
  }
  return result;
}

Integer Integer::power_of_two(int exponent) {
  if (exponent < 127) return Wide{1} << exponent;
  Digits digits(exponent / 32 + 1);
  digits.back() = 1u << exponent % 32;
  return {1, std::move(digits)};
}

Integer Integer::nearest(double value) {
  if (!std::isfinite(value)) return 0;
  if (std::abs(value) < 0x1p62) return static_cast<Int>(std::llround(value));
  const int exponent = std::ilogb(value) - 60;
  return static_cast<Int>(std::ldexp(value, -exponent)) * power_of_two(exponent);
}

double Integer::scaled(int exponent) const {
  if (!digits_) return std::ldexp(static_cast<double>(small_), exponent);
  const int size = static_cast<int>(digits_->size());
  double top = 0;
  for (int i = size - 1; i >= size - 3; --i) top = top * 0x1p32 + (*digits_)[i];
  return std::ldexp(sign() * top, exponent + 32 * (size - 3));
}

int Integer::bits() const {
  if (digits_) return static_cast<int>(32 * digits_->size()) - std::countl_zero(digits_->back());
  const Wide size = magnitude(small_);
  const auto high = static_cast<Pair>(size >> 64);
  return high ? 128 - std::countl_zero(high) : 64 - std::countl_zero(static_cast<Pair>(size));
}

std::string Integer::hex() const {
  std::string text;
  for (const std::uint32_t digit : digits()) {
    for (int shift = 0; shift < 32; shift += 4) text += "0123456789abcdef"[digit >> shift & 15];
  }
  text += sign() < 0 ? "0-" : "0";
  return {text.rbegin(), text.rend()};
}

Integer Integer::long_sum(const Integer& a, const Integer& b) {
  Digits larger = a.digits(), smaller = b.digits();
  int sign = a.sign();
  if (is_less(larger, smaller)) {
    std::swap(larger, smaller);
    sign = b.sign();
  }
  larger.push_back(0);
  add_multiple(larger, smaller, a.sign() == b.sign() ? 1 : -1, 0);
  return {sign, std::move(larger)};
}

Integer Integer::long_product(const Integer& a, const Integer& b) {
  if (a.is_zero() || b.is_zero()) return 0;
  if (a.bits() + b.bits() <= 127) return a.small_ * b.small_;
  const Digits left = a.digits(), right = b.digits();
  Digits product(left.size() + right.size());
  for (std::size_t i = 0; i < right.size(); ++i) add_multiple(product, left, right[i], i);
  return {a.sign() * b.sign(), std::move(product)};
}

Integer floor_div(const Integer& a, const Integer& b) {
  if (a.fits_wide() && b.fits_wide()) return floor_div(a.small_, b.small_);
  Digits rest = a.digits();
  const int sign = a.sign() * b.sign();
  const Integer quotient(sign, divide(rest, b.digits()));
  return sign < 0 && !rest.empty() ? quotient - 1 : quotient;
}

Integer ceil_div(const Integer& a, const Integer& b) { return -floor_div(-a, b); }

Integer modulo(const Integer& a, const Integer& b) { return a - floor_div(a, b) * b; }

Integer lcm(const Integer& a, const Integer& b) { return a * floor_div(b, gcd(a, b)); }

Integer gcd(Integer a, Integer b) {
  a = magnitude(a);
  b = magnitude(b);
  while (!b.is_zero()) {
    if (a.fits_int() && b.fits_int()) return std::gcd(a.narrow(), b.narrow());
    a = std::exchange(b, modulo(a, b));
  }
  return a;
}

double ratio(const Integer& a, const Integer& b) {
  if (a.fits_wide() && b.fits_wide()) return a.approximate() / b.approximate();
  const int exponent = -b.bits();
  return a.scaled(exponent) / b.scaled(exponent);
}

}  // namespace nfold
