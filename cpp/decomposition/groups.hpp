// Three ways of putting numbered things together.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "support/hash.hpp"

namespace nfold::decomposition {

// The items of each key, in rising order. An item with a negative key is in no group.
class Groups {
 public:
  Groups() = default;
  template <class KeyOf>
  Groups(std::size_t items, std::size_t keys, KeyOf key_of) : start_(keys + 2) {
    for (std::size_t item = 0; item < items; ++item) {
      if (const int key = key_of(item); key >= 0) ++start_[key + 2];
    }
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    items_.resize(start_.back());
    for (std::size_t item = 0; item < items; ++item) {
      if (const int key = key_of(item); key >= 0)
        items_[start_[key + 1]++] = static_cast<int>(item);
    }
  }
  Groups(const std::vector<int>& key_of, std::size_t keys)
      : Groups(key_of.size(), keys, [&](std::size_t item) { return key_of[item]; }) {}

  std::span<int> operator[](int key) {
    return {items_.data() + start_[key], items_.data() + start_[key + 1]};
  }
  std::span<const int> operator[](int key) const {
    return {items_.data() + start_[key], items_.data() + start_[key + 1]};
  }

 private:
  std::vector<int> start_, items_;
};

// Sets that are joined pair by pair. The least member of each stands for it.
class Parts {
 public:
  explicit Parts(std::size_t members) : above_(members) {
    std::iota(above_.begin(), above_.end(), 0);
  }

  int of(int member) {
    while (above_[member] != member) member = above_[member] = above_[above_[member]];
    return member;
  }
  void join(int a, int b) {
    a = of(a);
    b = of(b);
    above_[std::max(a, b)] = std::min(a, b);
  }
  const std::vector<int>& of_each() {
    for (int& above : above_) above = above_[above];  // which comes earlier, and is done
    return above_;
  }

 private:
  std::vector<int> above_;
};

// Numbers distinct lists 0, 1, 2, … as they come.
class Kinds {
 public:
  int of(std::span<const Int> list) {
    const auto [kind, is_new] = numbers_.find(hash_with(list.size(), list), [&](int other) {
      return std::equal(list.begin(), list.end(), lists_.begin() + start_[other],
                        lists_.begin() + start_[other + 1]);
    });
    if (is_new) {
      lists_.insert(lists_.end(), list.begin(), list.end());
      start_.push_back(std::ssize(lists_));
    }
    return kind;
  }
  int of(Int number) { return of({&number, 1}); }
  int size() const { return numbers_.size(); }

 private:
  Interner numbers_;
  std::vector<Int> lists_, start_{0};
};

}  // namespace nfold::decomposition
