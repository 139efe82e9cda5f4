#include "decomposition/decimals.hpp"

#include <algorithm>
#include <cmath>

namespace nfold::decomposition {
namespace {

constexpr Int kPastClean = 1'000'000'000'000;  // a decimal that noise is taken off has 12 digits
constexpr int kNoiseBits =
    50;  // noise is at most 2^-50 of a number: 4 to 8 units in the last place
// A simple fraction, such as minutes in hours. Larger limits make more floats one by chance.
constexpr double kSimpleBottom = 1e4, kSimpleProduct = 1e10;

Exact as_written(const Decimal& decimal) {
  Integer digits = magnitude(decimal.digits);
  int exponent = decimal.exponent, significant = 0;
  for (const char c : decimal.written.substr(0, decimal.written.find_first_of("eEdD"))) {
    if (c == '.' || (c == '0' && significant == 0) || ++significant <= 18) continue;
    digits = digits * 10 + (c - '0');
    --exponent;
  }
  return Exact::decimal(decimal.digits < 0 ? -digits : digits, exponent);
}

std::optional<Exact> near_decimal(const Decimal& decimal) {
  Int unit = 1;
  int dropped = 0;
  for (; magnitude(decimal.digits) >= kPastClean * Wide{unit}; unit *= 10) ++dropped;
  const auto kept = static_cast<Int>(floor_div(decimal.digits + unit / 2, unit));
  if (magnitude(decimal.digits - kept * unit) > magnitude(decimal.digits) >> kNoiseBits) return {};
  return Exact::decimal(kept, decimal.exponent + dropped);
}

// Such a fraction is one of the convergents p / q of the continued fraction.
std::optional<Exact> near_fraction(const Decimal& decimal) {
  const double size = static_cast<double>(magnitude(decimal.digits)) *
                      std::pow(10.0, std::max(decimal.exponent, -300));
  const double most = std::min(kSimpleBottom, std::sqrt(kSimpleProduct / std::max(size, 1.0)));
  for (double rest = size - std::floor(size), q = 1, q_before = 0;;) {
    rest = 1 / std::max(rest, 0.5 / kSimpleBottom);
    const double term = std::floor(rest);
    rest -= term;
    q_before = std::exchange(q, term * q + q_before);
    if (q > most) return {};
    const double p = std::rint(size * q);
    if (std::abs(size * q - p) <= p / (Int{1} << kNoiseBits))
      return Exact(static_cast<Int>(decimal.digits < 0 ? -p : p), static_cast<Int>(q));
  }
}

}  // namespace

std::optional<Decimal> short_decimal(double value) {
  if (std::abs(value) <= 0x1p53 && value == std::floor(value))
    return Decimal{static_cast<Int>(value), 0};
  // Two decimals of at most 15 digits are never the same float, and 10^22 is exact.
  double power = 1;
  for (int places = 1; places <= 22 && std::abs(value) * (power *= 10) < 1e15; ++places) {
    const double digits = std::rint(value * power);
    if (digits / power == value) return Decimal{static_cast<Int>(digits), -places};
  }
  return {};
}

Exact Numbers::read(const Decimal& decimal, bool is_cost) {
  if (!clean_ || decimal.exponent >= 0 || magnitude(decimal.digits) < kPastClean)
    return as_written(decimal);
  std::optional<Exact> cleaned = near_decimal(decimal);
  if (!cleaned && !is_cost) cleaned = near_fraction(decimal);
  if (!cleaned) return as_written(decimal);
  const std::pair key(decimal.digits, decimal.exponent);
  const auto is_same = [&](int other) { return changed_[other] == key; };
  if (seen_.find(hash_with(key.first, key.second), is_same).second) changed_.push_back(key);
  if (!first_) first_ = {key.first, key.second, std::string(decimal.written), *cleaned};
  return *cleaned;
}

}  // namespace nfold::decomposition
