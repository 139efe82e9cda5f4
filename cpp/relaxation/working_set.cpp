#include "relaxation/working_set.hpp"

#include <algorithm>
#include <cmath>

#include "relaxation/parts.hpp"

namespace nfold {
namespace {

// The master starts with about this × sqrt(r n) bricks. More of them save passes over all.
constexpr double kWorkingSetFactor = 2;
// Their prices stay within this multiple of the distance at which other bricks start to change.
constexpr double kBoxInReaches = 8;
constexpr int kMostStretches = 4;

// All bricks that tie enter the master at once if they are fewer than one in this many.
constexpr std::size_t kBricksPerTie = 6;

// A leap needs this many bricks for each in the master. Its box may grow so often.
constexpr std::size_t kBricksForLeap = 12;
constexpr int kMostLeaps = 3, kGrowthsInLeap = 5;

template <class N>
class WorkingSet {
 public:
  WorkingSet(const Problem& problem, Relaxation& result, Context& context)
      : problem_(problem), result_(result), context_(context), place_(problem.size(), -1) {}

  void run(const Goal& goal, double radius) {
    double size = 4 * problem_.rows() + (Master<N>::kIsExact ? 0.05 : 1) * working_size(problem_);
    Lagrangian& lagrangian = result_.lagrangian;
    result_.is_exact = Master<N>::kIsExact;
    const double most = problem_.rows() <= kMostTableRows ? 0.7 * problem_.size() : 0;
    for (double stretch = kBoxInReaches; size + chosen_.size() < most;) {
      const auto [reach, is_all_ties] = add_nearest(static_cast<std::size_t>(size));
      for (const Share& share : result_.mixture) choose(share.brick);
      solve_part(box_ = stretch * (reach > 0 && std::isfinite(reach) ? reach : radius), goal);
      if (result_.verdict == Verdict::unbounded || result_.verdict == Verdict::stalled) return;
      if (lagrangian.exceeds(goal.cutoff)) {
        result_.verdict = Verdict::cut_off;
        return;
      }
      if (result_.verdict == Verdict::boxed && !is_all_ties &&
          leap(static_cast<std::size_t>(size), goal))
        continue;
      const std::size_t before = chosen_.size();
      for (const int brick : lagrangian.changed) choose(brick);
      for (const auto& ray : lagrangian.rays) choose(ray.first);
      if (result_.verdict == Verdict::solved && chosen_.size() == before) {
        if (lagrangian.doubt.is_zero() || goal.most_growths <= kGrowthsInSample) return;
        lagrangian.be_more_patient();
        continue;
      }
      // Few changes elsewhere show that the box, and not the set, was too small.
      const bool was_quiet = static_cast<double>(chosen_.size() - before) < size / 4;
      if (result_.verdict == Verdict::boxed && is_all_ties) {
        size *= 3;
      } else if (result_.verdict == Verdict::boxed && was_quiet && ++stretches_ <= kMostStretches) {
        stretch *= 4;
      } else {
        size *= result_.verdict == Verdict::solved && ++solves_ < kMostStretches ? 0.75 : 1.5;
      }
      if (goal.most_growths <= kGrowthsInSample &&
          (result_.verdict == Verdict::solved || ++rounds_ == 2))
        return;
    }
    solve_all(radius, goal);
  }

 private:
  void choose(int brick) {
    if (place_[brick] >= 0) return;
    place_[brick] = static_cast<int>(chosen_.size());
    chosen_.push_back(brick);
  }

  // Returns how far the prices can move before other bricks are likely to change, and whether
  // some that tie were left out.
  std::pair<double, bool> add_nearest(std::size_t count) {
    const std::vector<double>& margin = result_.lagrangian.margin;
    // The prices may be right already, and only the ties wrongly settled. So all of them enter.
    const std::size_t tied = ranges::count(margin, 0);
    if (tied > count / 2 && tied + count < margin.size() / kBricksPerTie) count += tied;
    const double threshold = result_.lagrangian.margin_at_rank(count);
    std::size_t ties = count - ranges::count_if(margin, [&](double m) { return m < threshold; });
    double next = HUGE_VAL;
    for (int i = 0; i < problem_.size(); ++i) {
      if (margin[i] < threshold) choose(i);
      if (margin[i] == threshold && ties > 0 && place_[i] < 0) choose(i), --ties;
      if (margin[i] > 0) next = std::min(next, margin[i]);
    }
    context_.control.tick(20 * problem_.size());
    const double unit = result_.lagrangian.prices.denominator.approximate();
    return {(threshold > 0 ? threshold : next) / unit / problem_.frame->typical_shift,
            threshold == 0};
  }

  // L may be flat in some direction, so that the prices have far to go. The bricks that will stop
  // them are then not near a tie yet, and a graded sample stands in for them.
  bool leap(std::size_t size, const Goal& goal) {
    Lagrangian& lagrangian = result_.lagrangian;
    if (Master<N>::kIsExact || kBricksForLeap * size > 1u * problem_.size() ||
        !lagrangian.is_bound() ||
        leaps_ >= (goal.most_growths <= kGrowthsInSample ? 1 : kMostLeaps)) {
      return false;
    }
    Part part = graded_sample(problem_, lagrangian, size, context_.seed + 2 * ++leaps_);
    context_.control.tick(60 * problem_.size());
    part.lagrangian.update(part.problem, lagrangian.prices, context_);
    ColumnGeneration<double> generation(std::move(part.problem), std::move(part.lagrangian),
                                        4 * box_, context_);
    if (generation.run({.most_growths = kGrowthsInLeap}) == Verdict::stalled) return false;
    lagrangian.update(problem_, generation.lagrangian().prices, context_);
    if (goal.on_lagrangian) goal.on_lagrangian(lagrangian);
    for (const int brick : std::exchange(chosen_, {})) place_[brick] = -1;
    result_.mixture.clear();
    return true;
  }

  void solve_part(double radius, const Goal& goal) {
    Lagrangian& lagrangian = result_.lagrangian;
    Part part = part_of(problem_, lagrangian, chosen_,
                        lagrangian.residual(problem_, context_.control.threads()));
    part.lagrangian.update(part.problem, lagrangian.prices, context_);
    const double outside =
        ratio(lagrangian.total + lagrangian.doubt - part.lagrangian.total - part.lagrangian.doubt,
              lagrangian.prices.denominator);
    ColumnGeneration<N> generation(std::move(part.problem), std::move(part.lagrangian), radius,
                                   context_);
    for (const Share& share : result_.mixture) {
      generation.offer(place_[share.brick], share.point, share.is_ray);
    }
    result_.verdict = generation.run({.most_growths = 0});
    result_.objective = outside + generation.objective();
    result_.mixture = result_.verdict == Verdict::unbounded ? generation.endless_direction()
                                                            : generation.mixture();
    for (Share& share : result_.mixture) share.brick = chosen_[share.brick];
    ranges::stable_sort(result_.mixture, {}, &Share::brick);
    if (result_.verdict == Verdict::unbounded || result_.verdict == Verdict::stalled) return;
    const Lagrangian& found = generation.lagrangian();
    lagrangian.update(problem_, found.prices, context_);
    if (goal.on_lagrangian) goal.on_lagrangian(lagrangian);
    for (int i = 0; i < static_cast<int>(chosen_.size()); ++i) {
      lagrangian.prefer(problem_, chosen_[i], generation.problem().slice(found.x, i));
    }
  }

  void solve_all(double radius, const Goal& goal) {
    // The master measures from points that are best, not just nearly so.
    Lagrangian& lagrangian = result_.lagrangian;
    if (!chosen_.empty() || !result_.mixture.empty() || Master<N>::kIsExact) {
      lagrangian.update(problem_, lagrangian.prices, context_);
    }
    ColumnGeneration<N> generation(problem_, std::move(lagrangian), radius, context_);
    for (const Share& share : result_.mixture)
      generation.offer(share.brick, share.point, share.is_ray);
    result_.verdict = generation.run(goal);
    result_.objective = generation.objective();
    result_.mixture = result_.verdict == Verdict::unbounded ? generation.endless_direction()
                                                            : generation.mixture();
    if (goal.keeps_columns && result_.verdict == Verdict::solved)
      result_.columns = generation.cheapest_columns(goal.keeps_columns);
    lagrangian = std::move(generation.lagrangian());
  }

  const Problem& problem_;
  Relaxation& result_;
  Context& context_;
  std::vector<int> place_, chosen_;
  int rounds_ = 0, stretches_ = 0, solves_ = 0, leaps_ = 0;
  double box_ = 0;  // the radius of the last round
};

}  // namespace

double working_size(const Problem& problem) {
  return kWorkingSetFactor * std::sqrt(1.0 * problem.rows() * problem.size());
}

template <class N>
void solve_near_ties(const Problem& problem, Relaxation& result, const Goal& goal, Context& context,
                     double radius) {
  WorkingSet<N>(problem, result, context).run(goal, radius);
}

template void solve_near_ties<double>(const Problem&, Relaxation&, const Goal&, Context&, double);
template void solve_near_ties<Rational>(const Problem&, Relaxation&, const Goal&, Context&, double);

}  // namespace nfold
