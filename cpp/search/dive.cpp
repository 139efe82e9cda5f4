#include "search/dive.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "relaxation/rounding.hpp"
#include "support/hash.hpp"

namespace nfold {
namespace {

// Each trades the time of a dive against what it loses.
constexpr double kShareRoundedAtOnce = 0.05;  // of the fractional shares
constexpr int kPassesPerStep = 3;
constexpr int kMostBacktracks = 30;

constexpr int kGrowthsPerStep = 10;

// Copies that touch no row are spare, and must stay free to make up for rounding.
bool is_idle(const Brick& brick, const Point& point) {
  for (int k = 0; brick.count > 1 && k < brick.width(); ++k) {
    if (point[k] != 0 && !brick.A1->column(k).empty()) return false;
  }
  return brick.count > 1;
}

class Dive {
 public:
  Dive(const Problem& whole, Generator<double>& generator, int number, Incumbent& incumbent,
       Context& context)
      : whole_(whole),
        generator_(generator),
        number_(number),
        incumbent_(incumbent),
        context_(context) {}

  void run() {
    for (int backtracks = 0;;) {
      const std::vector<Share> mixture = generator_.mixture();
      if (finish(mixture)) return;
      if (!round_up(mixture) && !backtrack(backtracks)) return;
      while (!solve_again()) {
        if (!backtrack(backtracks)) return;
      }
    }
  }

 private:
  struct Level {
    std::vector<std::pair<Share, Int>> taken;
    std::vector<int> rounded;  // columns
  };

  bool solve_again() {
    const std::optional<Integer> ceiling = incumbent_.ceiling();
    Goal goal{.cutoff = ceiling, .most_passes = kPassesPerStep, .most_growths = kGrowthsPerStep};
    if (generator_.run(goal) != Verdict::solved) return false;
    if (!ceiling || generator_.objective() <= ceiling->approximate() + 1e-4) return true;
    goal.most_passes = 1000;
    goal.enough = ceiling;
    return generator_.run(goal) == Verdict::solved;
  }

  // Offers the rounding if it is feasible. Returns whether going on could gain nothing.
  bool finish(const std::vector<Share>& mixture) {
    std::optional<Solution> solution =
        Rounding(generator_.problem(), generator_.pricing(), mixture, context_).solution();
    if (!solution) return false;
    for (const Level& level : levels_) {
      for (const auto& [share, copies] : level.taken)
        solution->add(share.brick, share.point, copies);
    }
    incumbent_.offer(whole_, std::move(*solution), "dive");
    return incumbent_.is_done() ||
           incumbent_.objective()->approximate() < generator_.objective() + 0.999;
  }

  // Bricks that are not mixed stay free, so that they can still make room for the others.
  bool round_up(const std::vector<Share>& mixture) {
    Level level;
    std::vector<std::pair<double, const Share*>> ranked;
    for (const Shares shares : by_brick(mixture)) {
      const Brick& brick = generator_.problem().bricks[shares[0].brick];
      if (std::ranges::all_of(shares, [](const Share& share) { return share.weight.is_whole(); }))
        continue;
      // The ends of a range are poor places for a variable that the relaxation puts between them.
      if (brick.domain->is_wide() ||
          (brick.width() == 1 && brick.count == 1 && sum_of(shares)[0].is_whole()))
        continue;
      for (const Share& share : shares) {
        if (is_idle(brick, share.point)) continue;
        const Int copies = share.weight.floor().narrow();
        if (copies > 0) level.taken.emplace_back(share, copies);
        if (share.weight.is_whole() || refused_.contains(share.column)) continue;
        const double noise =
            number_ == 0 ? 0 : 0.3 * scatter(context_.seed + number_, share.column);
        const double last = brick.width() == 1 && brick.count == 1;
        ranked.emplace_back(approximate(share.weight - copies) + noise - last, &share);
      }
    }
    std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
    ranked.resize(std::min(ranked.size(), 1 + static_cast<std::size_t>(boldness_ * ranked.size())));
    std::map<int, Int> left;
    for (const auto& [share, copies] : level.taken) left[share.brick] -= copies;
    for (const auto& [rank, share] : ranked) {
      if (generator_.problem().bricks[share->brick].count + --left[share->brick] < 0) continue;
      level.taken.emplace_back(*share, 1);
      level.rounded.push_back(share->column);
    }
    if (level.rounded.empty()) return false;
    for (const auto& [share, copies] : level.taken) generator_.take(share, copies);
    levels_.push_back(std::move(level));
    return true;
  }

  // A bold step is tried again more timidly, and a single rounding is not tried again.
  bool backtrack(int& backtracks) {
    if (levels_.empty() || ++backtracks > kMostBacktracks) return false;
    const Level& level = levels_.back();
    for (const auto& [share, copies] : level.taken) generator_.take(share, -copies);
    if (level.rounded.size() == 1) refused_.insert(level.rounded[0]);
    boldness_ /= 2;
    levels_.pop_back();
    return true;
  }

  const Problem& whole_;
  Generator<double>& generator_;
  int number_;
  Incumbent& incumbent_;
  Context& context_;
  std::vector<Level> levels_;
  std::set<int> refused_;
  double boldness_ = kShareRoundedAtOnce;
};

}  // namespace

void dive(const Problem& whole, Generator<double>& generator, int number, Incumbent& incumbent,
          Context& context) {
  Dive(whole, generator, number, incumbent, context).run();
}

}  // namespace nfold
