// Hints to the processor and the operating system about large arrays. None changes a result.
#pragma once

#include <cstddef>
#include <vector>

namespace nfold {

void ask_for_huge_pages(void* start, std::size_t bytes);

// With a million bricks, the first touch of each small page is much of the time.
template <class T>
void reserve_large(std::vector<T>& vector, std::size_t size) {
  vector.reserve(size);
  ask_for_huge_pages(vector.data(), vector.capacity() * sizeof(T));
}

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

}  // namespace nfold
