// From the digits of a float or of a file to exact numbers, with or without float noise.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "decomposition/exact.hpp"
#include "support/hash.hpp"

namespace nfold::decomposition {

// digits × 10^exponent. Of a number with over 18 digits these are the first 18, and `written` is
// its text without the sign.
struct Decimal {
  Int digits;
  int exponent;
  std::string_view written = {};
};

// The decimal that a float prints as, if that is easily seen to have at most 15 digits.
std::optional<Decimal> short_decimal(double value);

// Reads the numbers of one model, and keeps count of what it cleans.
class Numbers {
 public:
  struct Change {
    Int digits;
    int exponent;
    std::string written;
    Exact cleaned;
  };

  // `clean` takes the noise off 55.00000000000001.
  explicit Numbers(bool clean) : clean_(clean) {}

  // A cost never becomes a fraction: it gains nothing, and all costs share a denominator.
  Exact read(const Decimal& decimal, bool is_cost);

  int distinct_changes() const { return seen_.size(); }
  const std::optional<Change>& first_change() const { return first_; }

 private:
  bool clean_;
  Interner seen_;
  std::vector<std::pair<Int, int>> changed_;
  std::optional<Change> first_;
};

}  // namespace nfold::decomposition
