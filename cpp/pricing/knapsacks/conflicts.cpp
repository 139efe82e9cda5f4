#include "pricing/knapsacks/conflicts.hpp"

namespace nfold {

void Conflicts::add_clique(std::span<const int> items) {
  pairs_ += std::ssize(items) * (std::ssize(items) - 1) / 2;
  std::vector<Bits> all(words_);
  for (const int item : items) all[item / 64] |= Bits{1} << item % 64;
  for (const int item : items) {
    Bits* const own = &bits_[item * words_];
    for (std::size_t word = 0; word < words_; ++word) own[word] |= all[word];
    own[item / 64] &= ~(Bits{1} << item % 64);
  }
}

Int CliqueCover::add(const Conflicts& conflicts, int item, Int profit) {
  const std::size_t words = conflicts.words_, count = weights_.size();
  if (joiners_.size() < (count + 1) * words) joiners_.resize(2 * (count + 1) * words);
  const Conflicts::Bits* const own = conflicts.of(item);
  for (std::size_t clique = 0; clique < count; ++clique) {
    const Conflicts::Bits* const from = &joiners_[clique * words];
    if (!Conflicts::has(from, item)) continue;
    // Of a clique that weighs more than is needed, the item joins a part.
    const bool splits = weights_[clique] > profit;
    Conflicts::Bits* const to = &joiners_[(splits ? count : clique) * words];
    for (std::size_t word = 0; word < words; ++word) to[word] = from[word] & own[word];
    if (splits) {
      weights_[clique] -= profit;
      weights_.push_back(profit);
      return 0;
    }
    if ((profit -= weights_[clique]) == 0) return 0;
  }
  std::copy_n(own, words, &joiners_[count * words]);
  weights_.push_back(profit);
  return profit;
}

}  // namespace nfold
