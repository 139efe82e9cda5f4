#include "support/memory.hpp"

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "support/parallel.hpp"

namespace nfold {

void prepare_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes,
                   [[maybe_unused]] int threads) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21;
  if (!std::align(kHugePage, kHugePage, start, bytes)) return;
  const std::size_t pages = bytes / kHugePage;
  madvise(start, pages * kHugePage, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
  run_in_parallel(threads, threads > 1 ? pages : 0, [&](std::size_t page) {
    madvise(static_cast<char*>(start) + page * kHugePage, kHugePage, MADV_POPULATE_WRITE);
  });
#endif
#endif
}

}  // namespace nfold
