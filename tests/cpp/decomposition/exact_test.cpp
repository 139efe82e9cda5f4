#include "decomposition/decimals.hpp"
#include "support/random.hpp"
#include "support/rational.hpp"
#include "testing.hpp"

namespace nfold::decomposition {
namespace {

bool is_same(const Exact& a, const Rational& b) {
  return a.top() == b.top() && a.bottom() == b.bottom();
}

TEST_CASE("an Exact agrees with a Rational on both sides of 64 bits") {
  Random random(1);
  const auto draw = [&] {
    return Integer::power_of_two(random.pick(std::vector{0, 1, 31, 62, 63, 64, 130})) *
               (random.chance(0.5) ? 1 : -1) +
           4 * random.below(2);
  };
  for (int round = 0; round < 2000; ++round) {
    const Integer p = draw(), q = draw(), r = draw(), s = draw();
    const Exact a(p, q), b(r, s);
    const Rational x(p, q), y(r, s);
    REQUIRE(is_same(a + b, x + y));
    REQUIRE(is_same(a - b, x - y));
    REQUIRE(is_same(a / b, x / y));
    REQUIRE((a < b) == (x < y));
    REQUIRE(a.rounded(true) == x.ceil());
    REQUIRE(rounded_product(a, b, false) == (x * y).floor());
    REQUIRE((Exact::infinity(-1) < a && a < Exact::infinity(1) + b));
    Sum sum;
    sum.add(a, b);
    sum.add(b, b);
    REQUIRE(is_same(sum.value(), x * y + y * y));
    Unit unit;
    unit.add(a);
    unit.add(b);
    REQUIRE(((a / unit.value()).is_whole() && (b / unit.value()).is_whole()));
    REQUIRE(gcd((a / unit.value()).top(), (b / unit.value()).top()) == 1);
  }
}

TEST_CASE("a decimal is in lowest terms, with all digits that are written") {
  for (const Int digits : {0, -625, 1024, 12300}) {
    for (int places = 0; places < 50; ++places)
      REQUIRE(is_same(Exact::decimal(digits, -places), Rational(digits, power_of_ten(places))));
  }
  const Decimal cut{-123456789012345678, -17, "00.01234567890123456789D2"};
  REQUIRE(Numbers(false).read(cut, false) == Exact::decimal(Int{-1234567890123456789}, -18));
}

}  // namespace
}  // namespace nfold::decomposition
