#include "solver/provers.hpp"

#include "branching/branch_and_price.hpp"
#include "branching/sums.hpp"
#include "dp/choices.hpp"
#include "dp/priced_search.hpp"
#include "solver/costless.hpp"
#include "solver/halves.hpp"

namespace nfold {
namespace {

constexpr double kWorkPerState = 600;  // of tables that are filled to their limit
constexpr double kBytesOnTrust = 1
                                 << 27;  // tables grow beyond this only while they raise the bound

std::shared_ptr<const Relaxation> root_for_tables(Run& run) {
  if (!has_long_ties(run.whole, *run.guide)) return run.guide;
  auto exact = std::make_shared<Relaxation>(*run.guide);
  make_exact(run.whole, *exact, {}, run.context);
  if (exact->verdict != Verdict::solved) return run.guide;
  return exact;
}

constexpr std::size_t kFirstStates = 1000;

// The dynamic program, with tables twice as large each time.
class TableSearch : public Search {
 public:
  explicit TableSearch(Run& run)
      : Search(run),
        root_(root_for_tables(run)),
        rounding_(run.whole, root_->lagrangian, root_->mixture, run.context),
        tables_(run.whole, root_->lagrangian, rounding_, *root_->lagrangian.bound(), run.context) {}

  double least_work() const override {
    return states_ >= most_states() ? kResting : 2 * kWorkPerState * static_cast<double>(states_);
  }

  // While they raise the bound the tables go on, for longer at first: they often end the run.
  void run(double work) override {
    const double end = control().work() + (states_ == 0 ? head_start(work) / 6 : work);
    do {
      fill(std::max({kFirstStates, 2 * states_, static_cast<std::size_t>(work / kWorkPerState)}));
    } while (is_leading_ && !incumbent().is_done() && control().work() + least_work() / 4 < end);
  }

 private:
  void fill(std::size_t states) {
    states_ = std::min(states, most_states());
    const char* const name = name_of(Technique::tables);
    const auto found = [&](Solution solution) {
      incumbent().offer(run_.whole, std::move(solution), name);
    };
    const auto proved = [&](const Integer& bound) {
      incumbent().prove(bound, name);
      return !incumbent().is_done();
    };
    const std::optional<Integer> before = incumbent().bound();
    tables_.run(states_, {[&] { return incumbent().ceiling(); }, found, proved});
    is_leading_ = incumbent().bound() > before;
  }

  std::size_t most_states() const {
    const double bytes = control().memory_bytes() / 2;
    return states_that_fit(is_leading_ ? bytes : std::min(bytes, kBytesOnTrust), run_.whole.rows());
  }

  const std::shared_ptr<const Relaxation> root_;
  const Rounding rounding_;
  PricedSearch tables_;
  std::size_t states_ = 0;
  bool is_leading_ = false;
};

// Without a solution, the bound of a wide program can rise for ever. This search cannot be taken
// up again, and so starts anew with more work each time.
class Feasibility : public Search {
 public:
  Feasibility(Run& run, Solver solver) : Search(run), solver_(solver) {}

  double least_work() const override { return incumbent().solution() ? kResting : least_work_; }
  void run(double work) override {
    least_work_ = 3 * work;
    search_without_costs(run_, work, [&](Run& part) { solver_(part, {}); });
  }

 private:
  Solver solver_;
  double least_work_ = 1e6;
};

// It knows about how much work it needs, and saves up for that.
class Halves : public Search {
 public:
  using Search::Search;

  double least_work() const override { return least_work_; }
  void run(double work) override { least_work_ = match_halves(run_, work); }

 private:
  double least_work_ = 1e6;
};

class Sums : public Search {
 public:
  Sums(Run& run, Solver solver) : Search(run), root_(run.guide), sums_(run, *root_, solver) {}

  double least_work() const override { return applies_ ? 0 : kResting; }
  void run(double work) override {
    const bool is_first = !std::exchange(has_run_, true);
    applies_ = sums_.run(is_first && sums_.has_few_forms() ? head_start(work) : work);
  }

 private:
  const std::shared_ptr<const Relaxation> root_;
  SumSearch sums_;
  bool applies_ = true, has_run_ = false;
};

class TreeSearch : public Search {
 public:
  explicit TreeSearch(Run& run, TreeSearch* leader = nullptr)
      : Search(run),
        leader_(leader),
        root_(leader ? leader->root_ : run.guide),
        tree_(run, *root_, leader != nullptr) {}

  double least_work() const override { return tree_.is_idle() ? kResting : 0; }
  void run(double work) override { tree_.run(work); }

  bool takes_partner() const override { return !leader_ && tree_.is_worth_sharing(); }
  std::unique_ptr<Search> make_partner(Run& run) override {
    return std::make_unique<TreeSearch>(run, this);
  }
  void meet() override {
    if (leader_) tree_.share_with(leader_->tree_);
  }

 private:
  TreeSearch* leader_;
  const std::shared_ptr<const Relaxation> root_;
  BranchAndPrice tree_;
};

}  // namespace

std::unique_ptr<Search> table_search(Run& run) { return std::make_unique<TableSearch>(run); }

std::unique_ptr<Search> feasibility_search(Run& run, Solver solver) {
  return std::make_unique<Feasibility>(run, solver);
}

std::unique_ptr<Search> sum_search(Run& run, Solver solver) {
  return std::make_unique<Sums>(run, solver);
}

std::unique_ptr<Search> halves_search(Run& run) { return std::make_unique<Halves>(run); }

std::unique_ptr<Search> tree_search(Run& run) { return std::make_unique<TreeSearch>(run); }

}  // namespace nfold
