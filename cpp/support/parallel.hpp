// Work shared among threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

namespace nfold {

// Calls task(0) … task(tasks - 1) on up to `threads` threads, the caller's among them. The others
// start at once, and the caller joins them when it is ready. No thread outlives the crew, so it is
// safe after fork. While a crew has other threads, any further crew on one of its threads has none.
class Crew {
 public:
  Crew(int threads, std::size_t tasks, std::function<void(std::size_t)> task);
  ~Crew();  // drops the tasks that have not begun, and waits for the rest

  // Throws the exception of the first task that failed. While the caller waits for the others, it
  // calls `while_waiting` now and then.
  void finish(const std::function<void()>& while_waiting = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

inline void run_in_parallel(int threads, std::size_t tasks, std::function<void(std::size_t)> task) {
  Crew(threads, tasks, std::move(task)).finish();
}

// Calls collect(part(first, end)) for ranges that cover 0 … size - 1, in their order. The parts are
// made side by side, a few at a time, and do not depend on the number of threads.
template <class Part, class Collect>
void over_ranges(int threads, int size, Part part, Collect collect) {
  constexpr int kRange = 1 << 13, kAtOnce = 16;
  if (size <= kRange) return collect(part(0, size));
  for (int done = 0; done < size; done += std::min(size - done, kAtOnce * kRange)) {
    std::vector<decltype(part(0, 0))> parts(std::min(kAtOnce, (size - done - 1) / kRange + 1));
    run_in_parallel(threads, parts.size(), [&](std::size_t i) {
      const int first = done + static_cast<int>(i) * kRange;
      parts[i] = part(first, first + std::min(kRange, size - first));
    });
    for (auto& own : parts) collect(std::move(own));
  }
}

// The C library makes a thread's own variables on first use, such as the first throw, and ends the
// process if there is no memory for them. This makes them before memory can run out.
void make_thread_variables();

// How many threads it has started in this process. Tests of threads show by it that they had any.
std::size_t threads_started();

}  // namespace nfold
