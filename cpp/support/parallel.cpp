#include "support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace nfold {
namespace {

std::atomic<std::size_t> started = 0;
thread_local bool shares_tasks = false;

constexpr std::chrono::milliseconds kWait{10};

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

struct Crew::State {
  std::size_t tasks;
  std::function<void(std::size_t)> task;
  std::vector<std::exception_ptr> failures = std::vector<std::exception_ptr>(tasks + 1);
  std::atomic<std::size_t> next = 0;
  std::mutex mutex = {};
  std::condition_variable change = {};
  std::size_t finished = 0;
  std::vector<std::thread> others = {};

  template <class Action>
  void attempt(std::size_t place, const Action& action) {
    try {
      action();
    } catch (...) {
      failures[place] = std::current_exception();
    }
  }

  void work() {
    make_thread_variables();
    for (std::size_t i = next++; i < tasks; i = next++) attempt(i, [&] { task(i); });
  }

  void work_beside() {
    shares_tasks = true;
    work();
    const std::lock_guard lock(mutex);
    ++finished;
    change.notify_one();
  }

  void join() {
    if (!others.empty()) shares_tasks = false;
    for (std::thread& thread : std::exchange(others, {})) thread.join();
  }
};

Crew::Crew(int threads, std::size_t tasks, std::function<void(std::size_t)> task)
    : state_(new State{tasks, std::move(task)}) {
  std::vector<std::thread>& others = state_->others;
  std::size_t wanted = shares_tasks ? 1 : std::min<std::size_t>(threads, tasks);
  if (wanted > 1 && !has_room_for(wanted)) wanted = 1;
  others.reserve(wanted);
  try {
    while (others.size() + 1 < wanted) others.emplace_back(&State::work_beside, state_.get());
  } catch (const std::exception&) {
    // The threads that did start do all the work.
  }
  started.fetch_add(others.size(), std::memory_order_relaxed);
  shares_tasks |= !others.empty();
}

Crew::~Crew() {
  state_->next = state_->tasks;
  state_->join();
}

void Crew::finish(const std::function<void()>& while_waiting) {
  State& state = *state_;
  state.work();
  while (while_waiting && !state.failures.back()) {
    std::unique_lock lock(state.mutex);
    if (state.change.wait_for(lock, kWait, [&] { return state.finished == state.others.size(); }))
      break;
    lock.unlock();
    state.attempt(state.tasks, while_waiting);
  }
  state.join();
  for (const std::exception_ptr& failure : state.failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace nfold
