// A schedule of the class model, as batches on machines.
#pragma once

#include <vector>

#include "scheduling/local_search/annealing.hpp"
#include "scheduling/local_search/lookup.hpp"
#include "scheduling/local_search/pieces.hpp"
#include "scheduling/plans/orders.hpp"

namespace nfold::scheduling {

struct ClassJobs {
  std::vector<double> p, s;  // for each job, and for each class
  std::vector<int> classes;
  int machines = 1;

  int size() const { return static_cast<int>(p.size()); }
};

// A machine for each job, such that each class has about the amounts of `fluid`, a schedule in
// which every class is one splittable job.
std::vector<int> follow_fluid(const ClassJobs& jobs, const Buckets& by_class, const Pieces& fluid);

class Batches {
 public:
  static constexpr int kNone = -1;

  // The jobs of one class on one machine.
  struct Batch {
    Load work;
    int machine = kNone, kind = 0;
  };

  Batches(ClassJobs jobs, const Pace& pace) : jobs_(std::move(jobs)), pace_(pace) {}

  void assign(const std::vector<int>& machine_of_job);
  std::vector<int> assignment() const;
  void move(int job, int machine);
  void update_patience(const Climate& climate);
  int find(int kind, int machine) const;

  const ClassJobs& jobs() const { return jobs_; }
  const Batch& operator[](int batch) const { return batches_[batch]; }
  int batch_of(int job) const { return batch_of_[job]; }
  const Load& load(int machine) const { return load_[machine]; }
  Load work_of(int job) const { return {jobs_.p[job], patience_[job], 1}; }
  const std::vector<int>& jobs_in(int batch) const { return jobs_in_[batch]; }
  const std::vector<int>& on_machine(int machine) const { return on_machine_[machine]; }
  const std::vector<int>& of_class(int kind) const { return of_class_[kind]; }

 private:
  void insert(int job, int machine);

  ClassJobs jobs_;
  const Pace& pace_;
  std::vector<Batch> batches_;
  std::vector<int> batch_of_, unused_;
  std::vector<Load> load_;
  std::vector<double> patience_;
  Groups jobs_in_, on_machine_, of_class_;
};

}  // namespace nfold::scheduling
