#include "support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <thread>
#include <vector>

namespace nfold {
namespace {

std::atomic<std::size_t> started = 0;

// Under a cap on the address space, threads start only while they can make their variables.
constexpr std::size_t kRoomForHeaps = 128 << 20, kRoomForStack = 8 << 20;

bool has_room_for(std::size_t threads) {
  void* volatile room = std::malloc(kRoomForHeaps + threads * kRoomForStack);
  const bool has_room = room != nullptr;
  std::free(room);
  return has_room;
}

}  // namespace

void make_thread_variables() {
  thread_local volatile int exceptions;
  exceptions = std::uncaught_exceptions();
  static_cast<void>(exceptions);
}

std::size_t threads_started() { return started.load(std::memory_order_relaxed); }

void run_in_parallel(int threads, std::size_t tasks, const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next = 0;
  std::vector<std::exception_ptr> failures(tasks);
  const auto work = [&] {
    make_thread_variables();
    for (std::size_t i = next++; i < tasks; i = next++) {
      try {
        task(i);
      } catch (...) {
        failures[i] = std::current_exception();
      }
    }
  };
  std::vector<std::thread> others;
  std::size_t wanted = std::min<std::size_t>(threads, tasks);
  if (wanted > 1 && !has_room_for(wanted)) wanted = 1;
  others.reserve(wanted);
  try {
    while (others.size() + 1 < wanted) others.emplace_back(work);
  } catch (const std::exception&) {
    // The threads that did start do all the work.
  }
  started.fetch_add(others.size(), std::memory_order_relaxed);
  work();
  for (std::thread& thread : others) thread.join();
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace nfold
