#include "branching/deepening.hpp"

#include <cmath>

#include "flat/flatten.hpp"

namespace nfold {
namespace {

constexpr double kWorkGrowth = 4;      // from one target to the next
constexpr double kWorkPerEntry = 300;  // that a flat program's root is expected to take
constexpr double kBytesPerEntry = 2000;

// The first step is this share of the gap, or without a solution of the bound.
constexpr double kShareOfGap = 1.0 / 32, kShareOfBound = 1e-4;
constexpr double kMostOverrun = 16;  // of the last question's work; then the step was too long
constexpr double kRootsBeforeCuts =
    30;  // cuts pay only where the tree takes far longer than its root

// The flat search for the current target, which two workers share.
struct Question {
  Technique technique;
  std::shared_ptr<const Relaxation> guide;
  std::optional<Flattened> flattened;
  std::optional<FlatSearch> search;
  Integer target;

  Integer ceiling(const Incumbent& incumbent) const {
    return std::min(target, incumbent.ceiling().value_or(target));
  }

  void work_on(int worker, double work, Run& run) {
    const Integer top = ceiling(run.incumbent) - flattened->constant();
    const auto found = search->run(worker, work, top, run.context.control, true);
    run.statistics.nodes += search->take_nodes(worker);
    if (found && !offer_if_feasible(run, flattened->restore(found->x), technique))
      throw std::logic_error("a solution of a flat program failed its check");
  }
};

class Deepening : public Search {
 public:
  Deepening(Run& run, FlatSearch::Relaxing relaxing) : Search(run), relaxing_(relaxing) {
    question.technique = relaxing == FlatSearch::Relaxing::linear ? Technique::branch_and_cut
                                                                  : Technique::lagrangian_tree;
  }

  double least_work() const override {
    return question.search && question.search->is_idle(0) && is_shared_ ? kResting : least_work_;
  }

  void run(double work) override {
    granted_ += work;
    least_work_ = 0;
    const double end = control().work() + work;
    while (!incumbent().is_done() && control().work() < end && least_work() == 0) {
      if (!question.search) {
        ask();
      } else {
        question.work_on(0, end - control().work(), run_);
        if (!is_shared_) conclude();
      }
    }
  }

  bool takes_partner() const override { return true; }
  std::unique_ptr<Search> make_partner(Run& run) override;

  void meet() override {
    if (!question.search) return;
    work_ += std::exchange(partners_work, 0);
    if (is_shared_) conclude();
    if (question.search) question.search->meet();
    is_shared_ = question.search && !question.search->is_idle(1);
  }

  Question question;
  double partners_work = 0;

 private:
  // The root's bound may be far above the guide's, so a first question only finds it.
  bool needs_survey() const {
    return prices_.empty() &&
           (relaxing_ == FlatSearch::Relaxing::knapsacks || run_.guide->verdict != Verdict::solved);
  }

  std::optional<Integer> next_target() {
    const std::optional<Integer> ceiling = incumbent().ceiling(), &bound = incumbent().bound();
    if (!bound || needs_survey()) return ceiling;
    if (questions_ == 0 || step_ == 0) {
      const double size = std::abs(bound->approximate());
      step_ = incumbent().objective() ? (*ceiling - *bound).approximate() * kShareOfGap
                                      : kShareOfBound * size;
      step_ = std::max(1.0, std::min(step_, 10 * kShareOfBound * size));
    }
    const Integer target = *bound + Integer::nearest(std::floor(step_)) - 1;
    // The last step would cost almost as much again.
    const bool is_near = ceiling && (*ceiling - target).approximate() < step_;
    return is_near ? ceiling : target;
  }

  void ask() {
    const double began = control().work();
    const std::optional<Integer> target = next_target();
    const bool is_linear = relaxing_ == FlatSearch::Relaxing::linear;
    const double most_size = std::min((granted_ + 3e6) / kWorkPerEntry * (is_linear ? 1 : 4),
                                      control().memory_bytes() / kBytesPerEntry);
    question.guide = run_.guide;
    const Flattened& flattened = question.flattened.emplace(
        run_.whole,
        Flattened::Settings{&question.guide->lagrangian, target, most_size, is_linear,
                            is_linear && run_.context.uses(Technique::counting)},
        run_.context);
    if (flattened.fault() != Flattened::Fault::none) {
      question.flattened.reset();
      least_work_ = 2 * granted_ + 3e6;
      step_ = std::max(1.0, step_ / 2);
      return;
    }
    Flat& flat = question.flattened->flat();
    if (!prices_.empty()) ranges::copy(prices_, flat.prices.begin());
    const Integer highest = highest_cost(flat) + flattened.constant();
    question.target = target.value_or(highest);
    is_all_ = !target;
    FlatSearch::Settings settings{
        relaxing_, run_.context.uses(Technique::fixing),
        run_.context.uses(Technique::cuts) && last_work_ > kRootsBeforeCuts * root_work_};
    settings.has_prices = !needs_survey();
    if (run_.witness) {
      settings.witness = flattened.project(*run_.witness);
      assert(settings.witness || !target || cost_of(run_.whole, *run_.witness) > *target);
    }
    const FlatSearch& search =
        question.search.emplace(flat, question.target - flattened.constant(), settings, control());
    if (!search.applies()) {
      question.search.reset();
      least_work_ = ++misfits_ < 3 ? 4 * granted_ : kResting;
      return;
    }
    prices_.assign(search.root_prices().begin(), search.root_prices().begin() + run_.whole.rows());
    first_bound_ = incumbent().bound().value_or(question.target);
    questions_ += settings.has_prices;
    began_ = began;
    work_ = 0;
    root_work_ = control().work() - began;
    conclude();
    if (!settings.has_prices) question.search.reset();
  }

  // Passes on the search's bound. If it has ended, chooses the next step.
  void conclude() {
    const Integer ceiling = question.ceiling(incumbent());
    const char* const name = name_of(question.technique);
    const double work = work_ + control().work() - began_;
    const double taken =
        std::max(1.0, (question.ceiling(incumbent()) + 1 - first_bound_).approximate());
    if (!question.search->is_finished() && incumbent().bound() <= ceiling) {
      incumbent().prove(
          std::min(ceiling + 1, question.search->bound() + question.flattened->constant()), name);
      // A step that has gone much too far is taken back.
      if (taken < 3 || work < kMostOverrun * std::max(last_work_, root_work_)) return;
      step_ = taken / 2;
      last_work_ = work;
      return question.search.reset();
    }
    if (!question.search->is_finished()) {  // another search has answered it
      step_ = std::max(step_, taken);
      return question.search.reset();
    }
    is_all_ ? incumbent().prove_exhausted(name) : incumbent().prove(ceiling + 1, name);
    question.search.reset();
    // The work grows about exponentially with the target.
    const double growth = std::max(1.0, work / std::max(last_work_, 2 * root_work_));
    const double factor = std::clamp((kWorkGrowth - 1) / (growth - 1 + 1e-9), 0.5, 2.0);
    step_ = std::max(1.0, taken * (work < 2 * root_work_ ? 2 : factor));
    last_work_ = work;
  }

  FlatSearch::Relaxing relaxing_;
  std::vector<double> prices_;
  Integer first_bound_;
  double least_work_ = 0, granted_ = 0, step_ = 0;
  double began_ = 0, work_ = 0, root_work_ = 0, last_work_ = 0;
  int questions_ = 0, misfits_ = 0;
  bool is_shared_ = false, is_all_ = false;
};

class Partner : public Search {
 public:
  Partner(Run& run, Deepening& leader) : Search(run), leader_(leader) {}

  double least_work() const override {
    const std::optional<FlatSearch>& search = leader_.question.search;
    return search && !search->is_idle(1) ? 0 : kResting;
  }

  void run(double work) override {
    const double began = control().work();
    repeat(work, [&] { leader_.question.work_on(1, began + work - control().work(), run_); });
    leader_.partners_work += control().work() - began;
  }

 private:
  Deepening& leader_;
};

std::unique_ptr<Search> Deepening::make_partner(Run& run) {
  return std::make_unique<Partner>(run, *this);
}

}  // namespace

std::unique_ptr<Search> deepening(Run& run, FlatSearch::Relaxing relaxing) {
  return std::make_unique<Deepening>(run, relaxing);
}

}  // namespace nfold
