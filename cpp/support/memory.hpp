// Hints to the processor and the operating system about large arrays. None changes a result.
#pragma once

#include <cstddef>
#include <vector>

namespace nfold {

// Asks for huge pages. With several threads it has them cleared now, side by side.
void prepare_pages(void* start, std::size_t bytes, int threads);

// With a million bricks, the first touch of each small page is much of the time. Give `threads`
// only if all the room will be used.
template <class T>
void reserve_large(std::vector<T>& vector, std::size_t size, int threads = 1) {
  vector.reserve(size);
  prepare_pages(vector.data(), vector.capacity() * sizeof(T), threads);
}

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

}  // namespace nfold
