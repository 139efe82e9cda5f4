// Hashing, interning and seeded random numbers, the same on every platform.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "support/integer.hpp"
#include "support/memory.hpp"

namespace nfold {

constexpr std::uint64_t hash_with(std::uint64_t hash, std::uint64_t value) {
  hash = (hash ^ value) * 0x9e3779b97f4a7c15;
  return hash ^ hash >> 29;
}

inline std::uint64_t hash_with(std::uint64_t hash, std::span<const Int> values) {
  // The sum keeps the multiplications independent of each other.
  std::uint64_t sum = 0, factor = 0xd6e8feb86659fd93;
  for (const Int value : values) {
    factor += 0xa0761d6478bd642e;
    sum += static_cast<std::uint64_t>(value) * (factor ^ factor >> 31);
  }
  return hash_with(hash, sum);
}

// Numbers distinct things 0, 1, 2, … as they come. The caller keeps the things themselves.
class Interner {
 public:
  explicit Interner(std::size_t expected = 8) {
    std::size_t capacity = 16;
    while (capacity < 2 * expected) capacity *= 2;
    reserve_large(slots_, capacity);
    slots_.resize(capacity);
  }

  // The number of the thing that `equals`, or a new number; and whether it is new.
  template <class Equals>
  std::pair<int, bool> find(std::uint64_t hash, Equals equals) {
    if (2 * static_cast<std::size_t>(size_) >= slots_.size()) grow();
    const std::uint32_t tag = tag_of(hash);
    Slot& slot = slots_[locate(tag, equals)];
    if (slot.number >= 0) return {slot.number, false};
    slot = {tag, size_};
    return {size_++, true};
  }

  // The number of the thing that `equals`, or -1. Nothing is added.
  template <class Equals>
  int look_up(std::uint64_t hash, Equals equals) const {
    return slots_[locate(tag_of(hash), equals)].number;
  }

  // Starts to fetch what a later search for this hash will read.
  void expect(std::uint64_t hash) const { prefetch(&slots_[tag_of(hash) & (slots_.size() - 1)]); }

  int size() const { return size_; }

 private:
  struct Slot {
    std::uint32_t tag = 0;
    int number = -1;
  };

  static std::uint32_t tag_of(std::uint64_t hash) {
    return static_cast<std::uint32_t>(hash_with(hash_with(hash, 1), 2) >> 32);
  }

  template <class Equals>
  std::size_t locate(std::uint32_t tag, Equals equals) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = tag & mask;
    while (slots_[at].number >= 0 && !(slots_[at].tag == tag && equals(slots_[at].number)))
      at = (at + 1) & mask;
    return at;
  }

  void grow() {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    const std::size_t mask = slots_.size() - 1;
    for (const Slot& slot : old) {
      if (slot.number < 0) continue;
      std::size_t at = slot.tag & mask;
      while (slots_[at].number >= 0) at = (at + 1) & mask;
      slots_[at] = slot;
    }
  }

  std::vector<Slot> slots_;
  int size_ = 0;
};

// A number in [0, 1) that looks random and depends only on the arguments.
constexpr double scatter(std::uint64_t seed, std::uint64_t index) {
  const std::uint64_t bits = hash_with(hash_with(hash_with(seed, 0x51ed27), index), 0x2545f491);
  return static_cast<double>(bits >> 11) * 0x1p-53;
}

}  // namespace nfold
