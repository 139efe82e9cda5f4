#include "solver/alternative.hpp"

#include "solver/by_prices.hpp"
#include "solver/solve.hpp"

namespace nfold {
namespace {

constexpr int kMostTransposedRows = 600;

std::optional<Reformulation> reformulate(const Problem& whole, Technique kind) {
  if (whole.size() > kMostReformulatedBricks) return {};
  std::vector<Reformulation::Source> sources;
  for (const Brick& brick : whole.bricks)
    sources.push_back({brick.A1, &brick.oracle->region(), brick.costs, brick.count});
  return kind == Technique::transposed
             ? Reformulation::transposed(sources, whole.rhs, whole.frame->sense,
                                         kMostTransposedRows)
             : Reformulation::unfolded(sources, whole.rhs, whole.frame->sense, kMostUnfoldedRows);
}

class Alternative : public Search {
 public:
  Alternative(Run& run, Technique kind)
      : Search(run),
        kind_(kind),
        reformulation_(reformulate(run.whole, kind)),
        context_(run.context),
        own_(run.incumbent.targets()) {
    // The flat searches would only see the same program again.
    context_.keep_only({Technique::tables, Technique::local_search, Technique::branch_and_price,
                        Technique::feasibility, Technique::halves});
  }

  double least_work() const override { return reformulation_ ? least_work_ : kResting; }

  void run(double work) override {
    try {
      if (!solver_) prepare();
      if (solver_) search(work);
    } catch (const std::overflow_error&) {
      give_up();
    }
  }

 private:
  void prepare() {
    const Presolved& presolved =
        presolved_.emplace(reformulation_->model(), context_.control, last_resort(context_));
    if (!presolved.problem) return incumbent().prove_infeasible(name_of(kind_));
    own_.set_most_cost(presolved.frame->most_cost);
    inner_.emplace(Run{*presolved.problem, presolved_->factory, own_, context_, statistics_});
    solver_.emplace(*inner_, WarmStart{});
  }

  void search(double work) {
    if (incumbent().objective() &&
        (!own_.objective() || incumbent().objective() < own_.objective()))
      own_.offer(inner_->whole,
                 presolved_->merger.merge(reformulation_->translate(*incumbent().solution())),
                 "start");
    if (incumbent().bound()) own_.prove(*incumbent().bound(), "start");
    solver_->run(work);
    least_work_ = solver_->has_root() ? 0 : 2 * work;
    run_.statistics.nodes += std::exchange(statistics_.nodes, 0);
    if (own_.objective() &&
        (!incumbent().objective() || own_.objective() < incumbent().objective()))
      incumbent().offer(run_.whole,
                        reformulation_->restore(presolved_->merger.separate(*own_.solution())),
                        name_of(kind_));
    if (own_.bound()) incumbent().prove(*own_.bound(), name_of(kind_));
    if (own_.is_infeasible()) incumbent().prove_infeasible(name_of(kind_));
    if (!inner_->ray) return;
    for (auto& part : *inner_->ray) part.first = presolved_->merger.first_given(part.first);
    run_.ray = reformulation_->restore(*inner_->ray);
    give_up();
  }

  void give_up() {
    solver_.reset();
    presolved_.reset();
    reformulation_.reset();
  }

  Technique kind_;
  std::optional<Reformulation> reformulation_;
  Context context_;
  Incumbent own_;
  Statistics statistics_;
  std::optional<Presolved> presolved_;
  std::optional<Run> inner_;
  std::optional<PricedSolver> solver_;
  double least_work_ = 0;
};

}  // namespace

std::unique_ptr<Search> reformulated(Run& run, Technique kind) {
  return std::make_unique<Alternative>(run, kind);
}

}  // namespace nfold
