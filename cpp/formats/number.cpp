#include "formats/number.hpp"

#include <algorithm>

namespace nfold::formats {
namespace {

constexpr Int kFull = 100'000'000'000'000'000;  // from here on, `digits` has its 18
constexpr Int kFarthest = Int{1} << 29;         // an exponent is cut here, far past any limit

// The length of the exponent that the text begins with.
std::size_t scan_exponent(std::string_view text, bool fortran, Int& exponent) {
  if (text.size() < 2) return 0;
  const char mark = text[0];
  if (mark != 'e' && mark != 'E' && !(fortran && (mark == 'd' || mark == 'D'))) return 0;
  std::size_t at = text[1] == '+' || text[1] == '-' ? 2 : 1;
  if (at == text.size() || !is_digit(text[at])) return 0;
  Int power = 0;
  for (; at < text.size() && is_digit(text[at]); ++at)
    power = std::min(power * 10 + (text[at] - '0'), kFull);
  exponent += text[1] == '-' ? -power : power;
  return at;
}

}  // namespace

int Number::order() const {
  int power = exponent;
  for (Int rest = magnitude(digits); rest >= 10; rest /= 10) ++power;
  return power;
}

bool Number::is_same(const Number& other) const {
  return digits == other.digits && exponent == other.exponent &&
         std::string_view(written, length) == std::string_view(other.written, other.length);
}

bool Number::is_above_one() const { return digits > 0 && order() >= 0 && !is_same({1}); }

std::size_t scan_number(std::string_view text, Number& number, bool fortran) {
  Int digits = 0, exponent = 0;
  bool is_cut = false, past_point = false;
  std::size_t at = 0;
  for (; at < text.size(); ++at) {
    if (text[at] == '.' && !past_point) {
      past_point = true;
    } else if (!is_digit(text[at])) {
      break;
    } else if (digits < kFull) {
      digits = digits * 10 + (text[at] - '0');
      exponent -= past_point;
    } else {
      is_cut |= text[at] != '0';
      exponent += !past_point;
    }
  }
  if (at == std::size_t{past_point}) return 0;
  at += scan_exponent(text.substr(at), fortran, exponent);
  for (; !is_cut && digits && digits % 10 == 0; digits /= 10) ++exponent;
  number = {digits, digits ? static_cast<int>(std::clamp(exponent, -kFarthest, kFarthest)) : 0};
  if (is_cut || (digits && magnitude(exponent) >= kFarthest)) {
    number.written = text.data();
    number.length = static_cast<int>(std::min<std::size_t>(at, kFarthest));
  }
  return at;
}

std::optional<Number> number_of(std::string_view word) {
  const bool is_negative = word.starts_with('-');
  if (is_negative || word.starts_with('+')) word.remove_prefix(1);
  Number number = Number::infinity(1);
  if (word.empty() || (scan_number(word, number, true) != word.size() && !spells_infinity(word)))
    return std::nullopt;
  return is_negative ? number.negated() : number;
}

}  // namespace nfold::formats
