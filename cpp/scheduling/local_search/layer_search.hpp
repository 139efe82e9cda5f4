// Local search over all preemptive schedules, on a time line of equal layers.
//
// Any blocks of the jobs are a schedule if at most m of them cover each layer, for machines can
// then be handed out from left to right. So jobs negotiate for time as nets do for wires in
// McMurchie and Ebeling's PathFinder: each in turn takes its cheapest blocks, and layers that stay
// crowded grow dearer. Whenever none is crowded, the time line loses a layer. Unlike the paths of
// SplitSearch, this can cut a job into three and run it in the middle of a machine, and jobs may be
// many.
#pragma once

#include <cstdint>
#include <vector>

#include "scheduling/local_search/pieces.hpp"
#include "support/control.hpp"
#include "support/random.hpp"

namespace nfold::scheduling {

class LayerSearch {
 public:
  LayerSearch(SplitJobs jobs, std::uint64_t seed);

  // Begins a run on so many layers, from the blocks and prices of the last one. It does not aim
  // below `floor`.
  void begin(double makespan, double floor, int layers, std::int64_t sweeps);

  // Goes on until `control` says stop. True once the run is over, or has reached `goal`.
  bool negotiate(Control& control, double goal);

  // The best schedule of the run in true times, as pieces that each start as early as they can.
  const std::vector<Piece>& best() const { return best_; }
  double best_makespan() const { return best_makespan_; }

 private:
  struct Block {
    int begin, end;
  };
  struct Job {
    int setup, length;  // in layers; the length is more than the setup
    std::vector<Block> blocks;
  };

  int layers() const { return static_cast<int>(price_.size()); }
  void stretch_to(int layers);
  void cover(const Job& job, int change);
  void move(Job& job, Control& control);
  void fill_table(int setup, int work);
  void end_sweep();
  void keep_if_best();

  SplitJobs times_;
  Random random_;
  std::vector<Job> jobs_;
  std::vector<int> order_, excess_;  // of the jobs in a sweep; of each layer's blocks over m
  std::vector<double> price_;
  double unit_ = 0, floor_ = 0;
  std::int64_t sweeps_left_ = 0;
  int next_ = 0, crowded_sweeps_ = 0;
  std::vector<Piece> best_;
  double best_makespan_ = 0;

  // For the job that moves: the cost of the layers before each time, and the least cost of so much
  // work by then. `open_` has that of a block which is under way, less before_, by the time not
  // worked.
  std::vector<float> before_, table_, open_;
};

}  // namespace nfold::scheduling
