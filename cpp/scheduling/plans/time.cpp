#include "scheduling/plans/time.hpp"

namespace nfold::scheduling {

// The two lowest bits of an address are 0, so the others fit below kHuge.
static_assert(alignof(Integer) >= 4 && sizeof(std::uintptr_t) <= sizeof(Int));

Int Time::stored(const Integer& value) {
  if (-kHuge < value && value < kHuge) return value.narrow();
  return kHuge + static_cast<Int>(reinterpret_cast<std::uintptr_t>(new Integer(value)) >> 2);
}

const Integer* Time::address(Int word) {
  return reinterpret_cast<const Integer*>(static_cast<std::uintptr_t>(word - kHuge) << 2);
}

void Time::release(Int word) { delete address(word); }

Integer Time::integer() const { return is_small() ? Integer(word_) : *address(word_); }

Time Time::long_way(const Time& a, char operation, const Time& b) {
  const Integer x = a.integer(), y = b.integer();
  if (operation == '+') return Time(x + y);
  if (operation == '-') return Time(x - y);
  return Time(operation == '*' ? x * y : floor_div(x, y));
}

int Time::long_compare(const Time& a, const Time& b) { return (a.integer() - b.integer()).sign(); }

}  // namespace nfold::scheduling
