// One of the searches that take turns on a problem. Each has a Run to itself, whose incumbent and
// guide are brought up to date between its turns, so several can work side by side.
#pragma once

#include "run/run.hpp"

namespace nfold {

class Search {
 public:
  static constexpr double kResting = Control::kNoLimit;

  explicit Search(Run& run) : run_(run) {}
  virtual ~Search() = default;

  // The work that its next turn needs to be of use, or kResting.
  virtual double least_work() const { return 0; }

  // Goes on for about so much work, or until the incumbent is done.
  virtual void run(double work) = 0;

  // A second search that can take over part of this one's work, on another thread.
  virtual bool takes_partner() const { return false; }
  virtual std::unique_ptr<Search> make_partner(Run&) { return nullptr; }

  // Called between rounds, while no search runs.
  virtual void meet() {}

 protected:
  Control& control() const { return run_.context.control; }
  Incumbent& incumbent() const { return run_.incumbent; }

  // For the first turn of a search that often ends the run: the work that it may take instead.
  double head_start(double work) const {
    constexpr double kLeast = 2e7, kMost = 4e8, kPerVariable = 2500;
    const double own = kPerVariable * static_cast<double>(run_.whole.start.back());
    work = std::max(work, std::clamp(own, kLeast, kMost));
    control().allow(3 * work);
    return work;
  }

  // Repeats a step until the work is used up, or there is nothing to do.
  template <class Step>
  void repeat(double work, Step step) {
    const double end = control().work() + work;
    do {
      step();
    } while (!incumbent().is_done() && control().work() < end && least_work() < kResting);
  }

  Run& run_;
};

}  // namespace nfold
