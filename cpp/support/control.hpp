// The one object that carries the limits, Ctrl-C and progress through every loop.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>

namespace nfold {

enum class Stop { none, time_limit, work_limit, memory_limit, interrupt };

// Thrown by Control::poll. A search keeps its best answer true at all times and catches this.
struct Stopped {
  Stop reason;
};

// Only the thread that started the run may use a Control.
class Control {
 public:
  static constexpr double kNoLimit = std::numeric_limits<double>::infinity();

  struct Settings {
    double seconds = kNoLimit;
    double memory_bytes = kNoLimit;
    int threads = 1;
    std::int64_t interrupt_at_poll = 0;  // lets a test stop a run at a chosen point
    std::function<bool()> interrupted;   // asked a few times a second
  };

  explicit Control(Settings settings);

  // The same run, stopping also after so many further seconds or units of work.
  Control limited(double seconds, double work) const;

  // Counts `work`, and says whether to stop. A unit of work is about a nanosecond, but unlike the
  // clock it is the same in every run, so a search that is steered by it can be repeated.
  Stop check(std::int64_t work = 0);

  void poll(std::int64_t work = 0) {
    if (const Stop reason = check(work); reason != Stop::none) throw Stopped{reason};
  }

  // Like poll, for loops whose rounds are too short to read the clock in each.
  void tick(std::int64_t work) {
    run_->unpolled += work;
    if (run_->unpolled >= kWorkPerPoll) poll();
  }

  void interrupt() { run_->was_interrupted = true; }
  double elapsed() const;
  double work() const { return static_cast<double>(run_->work + run_->unpolled); }
  double memory_bytes() const { return run_->settings.memory_bytes; }
  int threads() const { return run_->settings.threads; }

 private:
  static constexpr std::int64_t kWorkPerPoll = 50'000;

  struct Run {
    Settings settings;
    std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
    double next_signal_check = 0;
    std::int64_t work = 0, unpolled = 0, polls = 0;
    bool was_interrupted = false;
  };

  std::shared_ptr<Run> run_;
  double deadline_;
  double work_limit_ = kNoLimit;
};

}  // namespace nfold
