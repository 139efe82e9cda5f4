#include "support/control.hpp"

#include <algorithm>
#include <utility>

#include "support/parallel.hpp"

namespace nfold {

// Asking for Ctrl-C takes the interpreter's lock, which other Python threads may hold.
constexpr double kSecondsBetweenSignalChecks = 0.05;

Control::Control(Settings settings) : run_(std::make_shared<Run>()), deadline_(settings.seconds) {
  make_thread_variables();
  run_->settings = std::move(settings);
  run_->next_signal_check = kSecondsBetweenSignalChecks;
}

Control Control::limited(double seconds, double more_work) const {
  Control part = *this;
  part.deadline_ = std::min(deadline_, elapsed() + seconds);
  part.work_limit_ = std::min(work_limit_, work() + more_work);
  return part;
}

double Control::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - run_->began).count();
}

Stop Control::check(std::int64_t done) {
  Run& run = *run_;
  run.work += done + std::exchange(run.unpolled, 0);
  const double now = elapsed();
  if (++run.polls == run.settings.interrupt_at_poll) interrupt();
  if (now >= run.next_signal_check && run.settings.interrupted) {
    run.next_signal_check = now + kSecondsBetweenSignalChecks;
    if (run.settings.interrupted()) interrupt();
  }
  if (run.was_interrupted) return Stop::interrupt;
  if (now >= deadline_) return Stop::time_limit;
  return work() >= work_limit_ ? Stop::work_limit : Stop::none;
}

}  // namespace nfold
