#include "scheduling/local_search/batches.hpp"

#include <algorithm>
#include <utility>

#include "support/ranges.hpp"

namespace nfold::scheduling {

// The longest job goes to the piece with the most room left, and so on.
std::vector<int> follow_fluid(const ClassJobs& jobs, const Buckets& by_class, const Pieces& fluid) {
  const std::vector<Piece>& pieces = fluid.pieces;
  const Buckets of_class(pieces.size(), jobs.s.size(),
                         [&](std::size_t k) { return pieces[k].job; });
  int listed = 0;
  for (const Piece& piece : pieces) listed = std::max(listed, piece.machine + 1);
  std::vector<int> machine(jobs.size());
  std::vector<std::pair<double, int>> rooms, members;
  for (std::size_t kind = 0; kind < jobs.s.size(); ++kind, rooms.clear(), members.clear()) {
    for (const int k : of_class[kind]) rooms.emplace_back(pieces[k].amount, pieces[k].machine);
    for (int k = 0; k < fluid.own[kind]; ++k)
      rooms.emplace_back(fluid.makespan - jobs.s[kind], listed++);
    for (const int j : by_class[kind]) {
      machine[j] = rooms[0].second;
      if (rooms.size() > 1) members.emplace_back(-jobs.p[j], j);
    }
    ranges::make_heap(rooms);
    ranges::sort(members);
    for (const auto& [minus_length, j] : members) {
      ranges::pop_heap(rooms);
      rooms.back().first += minus_length;
      machine[j] = rooms.back().second;
      ranges::push_heap(rooms);
    }
  }
  return machine;
}

void Batches::assign(const std::vector<int>& machine_of_job) {
  const std::size_t n = jobs_.p.size();
  batches_.assign(n, {});
  batch_of_.resize(n);
  unused_.clear();
  for (int batch = jobs_.size(); batch-- > 0;) unused_.push_back(batch);
  load_.assign(jobs_.machines, {});
  patience_.assign(n, 1);
  jobs_in_.reset(n, n);
  on_machine_.reset(jobs_.machines, n);
  of_class_.reset(jobs_.s.size(), n);
  for (int j = 0; j < jobs_.size(); ++j) {
    pace_(j);
    insert(j, machine_of_job[j]);
  }
}

std::vector<int> Batches::assignment() const {
  std::vector<int> machine(batch_of_.size());
  ranges::transform(batch_of_, machine.begin(), [&](int b) { return batches_[b].machine; });
  return machine;
}

void Batches::update_patience(const Climate& climate) {
  for (int j = 0; j < jobs_.size(); ++j) {
    pace_(j);
    Batch& batch = batches_[batch_of_[j]];
    Load& load = load_[batch.machine];
    const double before = std::exchange(
        patience_[j],
        climate.patience_after(patience_[j], load.time, batch.work.jobs == load.jobs));
    batch.work.patience += patience_[j] - before;
    load.patience += patience_[j] - before;
  }
}

int Batches::find(int kind, int machine) const {
  const auto &of_class = of_class_[kind], &on_machine = on_machine_[machine];
  for (const int batch : of_class.size() < on_machine.size() ? of_class : on_machine) {
    if (batches_[batch].kind == kind && batches_[batch].machine == machine) return batch;
  }
  return kNone;
}

void Batches::move(int job, int machine) {
  const int old = batch_of_[job];
  Batch& batch = batches_[old];
  jobs_in_.remove(old, job);
  batch.work -= work_of(job);
  load_[batch.machine] -= work_of(job);
  if (jobs_in_[old].empty()) {
    load_[batch.machine].time -= jobs_.s[batch.kind];
    on_machine_.remove(batch.machine, old);
    of_class_.remove(batch.kind, old);
    unused_.push_back(old);
  }
  insert(job, machine);
}

void Batches::insert(int job, int machine) {
  const int kind = jobs_.classes[job];
  int batch = find(kind, machine);
  if (batch == kNone) {
    batch = unused_.back();
    unused_.pop_back();
    batches_[batch] = {{}, machine, kind};
    on_machine_.add(machine, batch);
    of_class_.add(kind, batch);
    load_[machine].time += jobs_.s[kind];
  }
  jobs_in_.add(batch_of_[job] = batch, job);
  batches_[batch].work += work_of(job);
  load_[machine] += work_of(job);
}

}  // namespace nfold::scheduling
