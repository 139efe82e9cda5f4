// An exact time. There are millions of them in a schedule, so it takes one word until it is huge.
#pragma once

#include <concepts>
#include <cstdint>

#include "support/integer.hpp"

namespace nfold::scheduling {

class Time {
 public:
  Time() = default;
  template <std::signed_integral Whole>
  Time(Whole value) : word_(value) {
    if (word_ <= -kHuge || word_ >= kHuge) word_ = stored(word_);
  }
  explicit Time(const Integer& value) : word_(stored(value)) {}
  Time(const Time& other) : word_(other.is_small() ? other.word_ : stored(other.integer())) {}
  Time(Time&& other) noexcept : word_(std::exchange(other.word_, 0)) {}
  Time& operator=(Time other) noexcept { return std::swap(word_, other.word_), *this; }
  ~Time() {
    if (!is_small()) release(word_);
  }

  bool is_small() const { return word_ < kHuge; }
  Int narrow() const {
    assert(is_small());
    return word_;
  }
  Integer integer() const;

  friend Time operator+(const Time& a, const Time& b) {
    return both_small(a, b) ? Time(a.word_ + b.word_) : long_way(a, '+', b);
  }
  friend Time operator-(const Time& a, const Time& b) {
    return both_small(a, b) ? Time(a.word_ - b.word_) : long_way(a, '-', b);
  }
  friend Time operator*(const Time& a, const Time& b) {
    const Wide product = Wide{a.word_} * b.word_;
    return both_small(a, b) && fits_int(product) ? Time(static_cast<Int>(product))
                                                 : long_way(a, '*', b);
  }
  // Rounds down.
  friend Time operator/(const Time& a, const Time& b) {
    return both_small(a, b) && a.word_ >= 0 && b.word_ > 0 ? Time(a.word_ / b.word_)
                                                           : long_way(a, '/', b);
  }
  Time operator-() const { return 0 - *this; }
  Time& operator+=(const Time& b) { return *this = *this + b; }
  Time& operator-=(const Time& b) { return *this = *this - b; }
  Time& operator*=(const Time& b) { return *this = *this * b; }

  friend std::strong_ordering operator<=>(const Time& a, const Time& b) {
    return both_small(a, b) ? a.word_ <=> b.word_ : long_compare(a, b) <=> 0;
  }
  friend bool operator==(const Time& a, const Time& b) { return (a <=> b) == 0; }

 private:
  // A word below this in magnitude is the value. Any other holds the address of an Integer.
  static constexpr Int kHuge = Int{1} << 62;

  static bool both_small(const Time& a, const Time& b) { return a.is_small() && b.is_small(); }
  static Int stored(const Integer& value);
  static const Integer* address(Int word);
  static void release(Int word);
  static Time long_way(const Time& a, char operation, const Time& b);
  static int long_compare(const Time& a, const Time& b);

  Int word_ = 0;
};

// top / bottom, with a bottom above 0.
struct Ratio {
  Time top, bottom = 1;

  friend bool operator<(const Ratio& a, const Ratio& b) {
    return a.top * b.bottom < b.top * a.bottom;
  }
};

}  // namespace nfold::scheduling
