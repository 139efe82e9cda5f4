// The method "auto": the relaxation first, and then the portfolio. While the relaxation takes long,
// the searches that can do with rough prices take turns with it.
#pragma once

#include "solver/portfolio.hpp"

namespace nfold {

class PricedSolver {
 public:
  PricedSolver(Run& run, WarmStart start);

  // Goes on for about so much work, or until the incumbent is done or there is a ray. A relaxation
  // that is not solved by then starts again next time, from its best prices.
  void run(double work);
  bool has_root() const { return has_root_; }

 private:
  void solve_root(double work);
  bool try_root(double work);
  bool is_root_slow() const;
  void begin_round_beside_root();
  void go_on_beside_root();
  void add_early_searches();
  void add_late_searches();
  double round_work() const;
  double finish_round();

  Run& run_;
  WarmStart start_;
  Portfolio portfolio_;
  bool has_root_ = false, has_early_searches_ = false;
  int passes_ = 0;
  double root_work_ = 0, others_work_ = 0, others_credit_ = 0, root_gain_ = 0, last_look_ = 0;
  double dealt_ = 0, others_weight_ = 0;  // at the beginning of the last round beside the root
  std::optional<Standing> last_standing_;
};

}  // namespace nfold
