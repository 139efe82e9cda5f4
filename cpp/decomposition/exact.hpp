// The numbers of a model: fractions in lowest terms, and the two infinities.
#pragma once

#include <vector>

#include "support/integer.hpp"

namespace nfold::decomposition {

// A model has millions, so it takes two words, and allocates beyond 64 bits.
class Exact {
 public:
  Exact(int whole = 0) : top_(whole), bottom_(1) {}
  Exact(Int whole) : Exact(Integer(whole)) {}
  Exact(const Integer& whole) : Exact(whole, 1, InLowestTerms{}) {}
  Exact(const Integer& top, const Integer& bottom);
  Exact(const Exact& other) : top_(0), bottom_(other.bottom_) {
    if (is_long()) {
      long_ = new Parts(*other.long_);
    } else {
      top_ = other.top_;
    }
  }
  Exact(Exact&& other) noexcept { take(other); }
  Exact& operator=(Exact other) noexcept {
    if (is_long()) delete long_;
    take(other);
    return *this;
  }
  ~Exact() {
    if (is_long()) delete long_;
  }

  static Exact infinity(int sign) { return {sign, 0, InLowestTerms{}}; }
  static Exact decimal(Integer digits, int exponent);  // digits × 10^exponent

  Integer top() const { return is_long() ? long_->top : top_; }
  Integer bottom() const { return is_long() ? long_->bottom : bottom_; }  // 0 for an infinity
  int sign() const { return is_long() ? long_->top.sign() : (top_ > 0) - (top_ < 0); }
  bool is_finite() const { return bottom_ != 0; }
  bool is_whole() const { return is_long() ? long_->bottom == 1 : bottom_ == 1; }
  Integer rounded(bool up) const;
  // To steer by. What is infinite or past the range of a double is cut to 10^±300.
  double approximate() const;

  Exact operator-() const { return {-top(), bottom(), InLowestTerms{}}; }
  Exact inverse() const;

 private:
  struct InLowestTerms {};
  struct Parts {
    Integer top, bottom;
  };
  static constexpr Int kLong = -1;  // as the bottom

  Exact(const Integer& top, const Integer& bottom, InLowestTerms);
  bool is_long() const { return bottom_ == kLong; }
  void take(Exact& other) {
    if (other.is_long()) {
      long_ = other.long_;
    } else {
      top_ = other.top_;
    }
    bottom_ = std::exchange(other.bottom_, 1);
    other.top_ = 0;
  }

  union {
    Int top_;
    const Parts* long_;  // owned
  };
  Int bottom_;
};

using Rationals = std::vector<Exact>;

// Opposite infinities are never added, and an infinity is never multiplied by 0.
Exact operator+(const Exact& a, const Exact& b);
Exact operator*(const Exact& a, const Exact& b);
inline Exact operator-(const Exact& a, const Exact& b) { return a + -b; }
inline Exact operator/(const Exact& a, const Exact& b) { return a * b.inverse(); }
std::strong_ordering operator<=>(const Exact& a, const Exact& b);
inline bool operator==(const Exact& a, const Exact& b) {
  return a.top() == b.top() && a.bottom() == b.bottom();
}

Integer power_of_ten(int exponent);

// a × b, rounded. It saves bringing the product to lowest terms.
Integer rounded_product(const Exact& a, const Exact& b, bool up);

// Makes `multiple` one of this finite number's denominator too.
void take_in_denominator(Integer& multiple, const Exact& number);

// The greatest number of which all that are added are whole multiples, or 1 if all are 0.
class Unit {
 public:
  void add(const Exact& number);
  Exact value() const { return top_.is_zero() ? Exact(1) : Exact(top_, bottom_); }

 private:
  Integer top_ = 0, bottom_ = 1;
};

// A sum of products of finite numbers, which is brought to lowest terms only once.
class Sum {
 public:
  void add(const Exact& a, const Exact& b);
  Exact value() const { return {top_, bottom_}; }

 private:
  Integer top_ = 0, bottom_ = 1;
};

}  // namespace nfold::decomposition
