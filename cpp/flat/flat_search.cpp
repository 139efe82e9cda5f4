#include "flat/flat_search.hpp"

#include "flat/cuts.hpp"

namespace nfold {
namespace {

// A new start pays if fewer than this share of the variables are left.
constexpr double kShareLeft = 0.8;

// No variable can go further from its cheaper bound than the ceiling pays for.
bool narrow_to_ceiling(Domain& domain, const Integer& ceiling) {
  const Flat& flat = domain.flat();
  const Integer room = ceiling - lowest_cost(flat);
  for (int k = 0; k < flat.width() && room.sign() >= 0; ++k) {
    const Integer size = magnitude(flat.cost[k]);
    if (size * (flat.upper[k] - flat.lower[k]) <= room) continue;
    const Int steps = floor_div(room, size).narrow();
    flat.cost[k].sign() > 0 ? domain.narrow(k, -kNoBound, flat.lower[k] + steps)
                            : domain.narrow(k, flat.upper[k] - steps, kNoBound);
  }
  return room.sign() >= 0;
}

}  // namespace

FlatSearch::FlatSearch(const Flat& flat, const Integer& ceiling, const Settings& settings,
                       Control& control)
    : root_bound_(lowest_cost(flat)), root_prices_(flat.prices) {
  prepare(flat, ceiling, settings, control);
  if (applies_ && !trees_[0]) root_bound_ = std::max(root_bound_, ceiling + 1);
}

Integer FlatSearch::given_cost(Integer cost) const {
  for (const Reduced& step : ranges::reversed(chain_)) cost = step.given_cost(cost);
  return cost;
}

bool FlatSearch::reduce(const Domain& domain, Integer& ceiling, std::optional<Point>& witness,
                        Control& control) {
  std::optional<Reduced> reduced =
      Reduced::of(domain.flat(), domain.lower(), domain.upper(), control);
  if (!reduced) return false;
  ceiling = reduced->own_ceiling(ceiling);
  if (witness) {
    witness = reduced->project(*witness);
    assert(witness && reduced->flat.contains(*witness));
  }
  chain_.push_back(std::move(*reduced));
  return true;
}

// Leaves no tree if there is no point up to the ceiling.
void FlatSearch::prepare(const Flat& given, Integer ceiling, const Settings& settings,
                         Control& control) {
  std::optional<Point> witness = settings.witness;
  if (witness && given.cost_of(*witness) > ceiling) witness.reset();
  assert(!witness || given.contains(*witness));
  Domain first(given);
  bool is_open = narrow_to_ceiling(first, ceiling) && first.propagate(control) &&
                 reduce(first, ceiling, witness, control);
  for (bool cuts = settings.cuts, is_first = true; is_open; is_first = false) {
    Flat& flat = chain_.back().flat;
    std::unique_ptr<Bounder> bounder;
    if (settings.relaxing != Relaxing::linear) bounder = knapsack_bounder(flat);
    if (!bounder && is_first && settings.relaxing == Relaxing::knapsacks) {
      applies_ = false;
      return;
    }
    const bool is_linear = !bounder;
    if (is_linear) bounder = linear_bounder(flat);
    bounder->fixes = settings.fixes;
    Domain domain(flat);
    is_open = domain.propagate(control) &&
              bounder->solve(
                  domain, ceiling,
                  is_first && !settings.has_prices ? Bounder::Effort::root : Bounder::Effort::node,
                  control);
    if (!is_open) break;
    flat.prices = bounder->prices;
    if (is_first) root_prices_ = chain_.back().given_prices(flat.prices);
    root_bound_ = std::max(root_bound_, given_cost(bounder->bound));
    if (!(is_open = domain.propagate(control))) break;
    if (static_cast<double>(domain.open().size()) < kShareLeft * flat.width()) {
      is_open = reduce(domain, ceiling, witness, control);
      continue;
    }
    if (is_linear && std::exchange(cuts, false)) {
      bounder = add_cuts(flat, std::move(bounder), ceiling, control);
      assert(!witness || flat.contains(*witness));
    }
    trees_[0] = std::make_unique<DepthFirst>(flat, std::move(bounder), ceiling);
    trees_[0]->witness = witness;
    trees_[0]->probes = settings.probes && is_linear;
    return;
  }
  assert(!witness);
}

auto FlatSearch::run(int worker, double work, const Integer& ceiling, Control& control,
                     bool stops_at_point) -> std::optional<Found> {
  if (!trees_[worker]) return {};
  DepthFirst& tree = *trees_[worker];
  Integer own = ceiling;
  for (const Reduced& step : chain_) own = step.own_ceiling(own);
  tree.lower_ceiling(own);
  tree.run(work, control, stops_at_point);
  std::optional<Point> x = tree.take_best();
  if (!x) return {};
  const Integer cost = given_cost(chain_.back().flat.cost_of(*x));
  for (const Reduced& step : ranges::reversed(chain_)) x = step.restore(*x);
  return Found{std::move(*x), cost};
}

void FlatSearch::meet() {
  if (is_idle(0) == is_idle(1)) return;
  if (!trees_[1]) trees_[1] = trees_[0]->make_partner();
  const int idle = is_idle(1);
  trees_[1 - idle]->hand_half_to(*trees_[idle]);
}

Int FlatSearch::take_nodes(int worker) {
  return trees_[worker] ? std::exchange(trees_[worker]->nodes, 0) : 0;
}

Integer FlatSearch::bound() const {
  if (!trees_[0]) return root_bound_;
  std::optional<Integer> least = trees_[0]->bound();
  if (trees_[1]) least = std::min(least, trees_[1]->bound());
  return least ? std::max(root_bound_, given_cost(*least)) : root_bound_;
}

}  // namespace nfold
