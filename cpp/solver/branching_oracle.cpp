#include "solver/branching_oracle.hpp"

#include "flat/flat_search.hpp"
#include "pricing/knapsacks/packing_rows.hpp"

namespace nfold {
namespace {

constexpr Int kLargestNarrow = 1 << 20;  // wider bounds would make everyone's prices coarse
constexpr double kMostPacking = 3e7;     // work; it keeps a list that grows with it

class BranchingOracle : public OracleOf<BranchingOracle> {
 public:
  explicit BranchingOracle(const Region& region)
      : OracleOf(OracleKind::branching, region), packing_(PackingRows::of(region)) {
    flat_.columns = region.A2();
    flat_.rows = transposed(region.A2());
    for (int row = 0; row < region.rows(); ++row) {
      flat_.least.push_back(region.sense(row) == Sense::at_most ? -kNoBound : region.b2[row]);
      flat_.most.push_back(region.sense(row) == Sense::at_least ? kNoBound : region.b2[row]);
    }
    flat_.lower = region.lower;
    flat_.upper = region.upper;
    flat_.cost.resize(width());
    flat_.prices.resize(region.rows());
    for (int k = 0; k < width(); ++k)
      is_wide_ |= std::max(-region.lower[k], region.upper[k]) > kLargestNarrow;
  }

  bool fits() const { return flat_.fits_int(); }
  std::size_t bytes() const override {
    return 48 * flat_.size() + (packing_ ? packing_->bytes() : 0);
  }

  bool find_any_point(Control& control) {
    if (flat_.contains(any_point_ = flat_.lower)) return true;
    FlatSearch search(flat_, 0, {.probes = false}, control);
    auto found = search.run(0, Control::kNoLimit, 0, control, true);
    if (found) any_point_ = std::move(found->x);
    return found.has_value();
  }

  template <class V>
  Minimum<V> find_minimum(const Objective<V>& objective, std::span<Int> x,
                          std::vector<Point>* others) const {
    assert(objective.control && !objective.quadratic);
    Int work = 0;
    if constexpr (std::is_same_v<V, double>) {
      if (packing_) {
        Minimum<double> minimum =
            packing_->minimize(objective, x, others, std::min(objective.patience, kMostPacking));
        if (minimum.doubt == 0 || objective.patience <= kMostPacking) return minimum;
        work = minimum.work;
      }
    }
    if (!is_shareable(objective.patience))
      return search(objective, x, others, *objective.control, work);
    Control own = objective.control->fork();
    Minimum<V> minimum = search(objective, x, others, own, work);
    minimum.work += static_cast<Int>(own.work());
    return minimum;
  }

  template <class V>
  Minimum<V> search(const Objective<V>& objective, std::span<Int> x, std::vector<Point>* others,
                    Control& control, Int work) const {
    Flat flat = flat_;
    for (int k = 0; k < width(); ++k) flat.cost[k] = whole(objective.linear[k]);
    Integer ceiling = flat.cost_of(x) - 1;
    FlatSearch tree(flat, ceiling, {.probes = false}, control);
    const double end = control.work() + objective.patience;
    while (!tree.is_finished() && control.work() < end) {
      auto found = tree.run(0, end - control.work(), ceiling, control, true);
      if (!found) continue;
      if (others) others->emplace_back(x.begin(), x.end());
      ranges::copy(found->x, x.begin());
      ceiling = found->cost - 1;
    }
    const Integer bound = std::min(tree.bound(), ceiling + 1);
    if constexpr (std::is_same_v<V, double>) {
      return {bound.approximate(), 0, work, {}, (ceiling + 1 - bound).approximate()};
    } else {
      return {bound, 0, work, {}, ceiling + 1 - bound};
    }
  }

  template <class V>
  bool find_points(const Objective<V>&, const V&, std::size_t, std::vector<Point>&) const {
    return false;
  }

 private:
  std::optional<PackingRows> packing_;
  Flat flat_;
};

}  // namespace

std::optional<Minimum<Integer>> try_branching_once(Region region,
                                                   const Objective<Integer>& objective,
                                                   std::span<Int> x) {
  if (region.has_squares) return {};
  Integer room = objective.of(x);
  const auto cheap_end = [&](int k) {
    return objective.linear[k].sign() > 0 ? region.lower[k] : region.upper[k];
  };
  for (int k = 0; k < region.width(); ++k) {
    if (objective.linear[k].is_zero()) continue;
    if (!is_finite(cheap_end(k))) return {};
    room -= objective.linear[k] * cheap_end(k);
  }
  for (int k = 0; k < region.width(); ++k) {
    const int sign = objective.linear[k].sign();
    Int& dear_end = sign > 0 ? region.upper[k] : region.lower[k];
    if (sign == 0 || is_finite(dear_end)) continue;
    const Integer end = floor_div(room, magnitude(objective.linear[k])) * sign + cheap_end(k);
    if (magnitude(end) <= kLargest) dear_end = end.narrow();
  }
  if (!region.tighten() || !region.fits_int()) return {};
  const BranchingOracle oracle(region);
  if (!oracle.fits()) return {};
  return oracle.search(objective, x, nullptr, *objective.control, 0);
}

Attempt try_branching_oracle(const Region& region, Control& control) {
  if (region.has_squares || !region.fits_int()) return {};
  auto oracle = std::make_shared<BranchingOracle>(region);
  if (!oracle->fits()) return {};
  if (!oracle->find_any_point(control)) return {nullptr, true};
  return {std::move(oracle)};
}

}  // namespace nfold
