// Local search for the class model.
#pragma once

#include "scheduling/local_search/annealing.hpp"
#include "scheduling/local_search/batches.hpp"
#include "scheduling/local_search/exchange.hpp"

namespace nfold::scheduling {

// A move picks two machines that share a class or hold things of like size, and a few of their jobs
// and batches, and deals those out again in the best way.
class ClassSearch : public Annealing {
 public:
  ClassSearch(ClassJobs jobs, std::uint64_t seed);

  // Throws Stopped if the run ends, and the search must then be started again.
  void start_from(const std::vector<int>& machine_of_job, Control& control);

  const std::vector<int>& best() const { return best_; }
  const ClassJobs& jobs() const { return batches_.jobs(); }

 private:
  // A job alone, or with its whole batch.
  struct Thing {
    int job;
    bool whole;
  };

  void measure(std::vector<Level>& levels) override;
  std::int64_t prepare() override;
  void move(double allowance) override;
  void keep() override;
  void remove_needless_setups(Control& control) override;

  int machine_of(int job) const { return batches_[batches_.batch_of(job)].machine; }
  bool overflows(int machine) const { return batches_.load(machine).time > climate_.target; }
  void note(int machine, double load_before);
  double size_of(Thing thing) const;
  Thing thing_on(int machine);
  Thing thing_near(double size);
  void settle(int first, int second, double allowance);
  void repack(int first);
  int neighbour_of(int machine);
  void dissolve(int batch);

  Batches batches_;
  Exchange exchange_{batches_};
  std::vector<int> best_, roomy_;
  SizeIndex by_size_;
  std::vector<Thing> things_;
  std::vector<double> sizes_;
};

}  // namespace nfold::scheduling
