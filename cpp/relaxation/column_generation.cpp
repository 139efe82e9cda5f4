#include "relaxation/column_generation.hpp"

#include <algorithm>
#include <cmath>

namespace nfold {
namespace {

// With many rows the master's prices jump about, and a point between them and the best prices so
// far gives better columns (Wentges). This is the weight of the master's.
constexpr double kSmoothing = 0.5;
constexpr int kRowsForSmoothing = 16;

constexpr int kGrowthsBeforeDoubt = 4;  // of the box, until feasibility is checked
constexpr int kGrowthsBeforeStall = 60;
constexpr double kWholeTolerance = 1e-6;

template <class N>
std::vector<N> counts_of(const Problem& problem) {
  std::vector<N> counts;
  counts.reserve(problem.size());
  for (const Brick& brick : problem.bricks) counts.push_back(N(brick.count));
  return counts;
}

template <class N>
std::vector<N> numbers_of(const std::vector<Integer>& values) {
  std::vector<N> numbers;
  numbers.reserve(values.size());
  for (const Integer& value : values) {
    if constexpr (Master<N>::kIsExact) {
      numbers.emplace_back(value);
    } else {
      numbers.push_back(value.approximate());
    }
  }
  return numbers;
}

Rational as_weight(const Rational& value, bool) { return value; }
Rational as_weight(double value, bool is_fine) {
  const double whole = std::round(value);
  if (value < 0 || (!is_fine && std::abs(value - whole) < kWholeTolerance)) {
    return Integer::nearest(std::max(whole, 0.0));
  }
  return {Integer::nearest(value * 0x1p40), Integer::power_of_two(40)};
}

}  // namespace

template <class N>
ColumnGeneration<N>::ColumnGeneration(Problem problem, Lagrangian start, double radius,
                                      Context& context)
    : problem_(std::move(problem)),
      context_(context),
      lagrangian_(std::move(start)),
      first_prices_(lagrangian_.prices),
      first_x_(lagrangian_.x),
      first_total_(lagrangian_.total + lagrangian_.doubt),
      weigher_(*problem_.frame, first_prices_, context),
      master_(numbers_of<N>(lagrangian_.residual(problem_)), counts_of<N>(problem_), radius),
      slack_(problem_.rows(), -1),
      radius_(radius),
      centre_(problem_.rows()),
      image_(problem_.rows()) {
  const auto add_empty = [&](int brick) {
    sources_.push_back({brick, false});
    points_.end_column();
  };
  for (int column = 0; column < 2 * problem_.rows(); ++column) add_empty(-1);
  for (int brick = 0; brick < problem_.size(); ++brick) add_empty(brick);
  for (int row = 0; row < problem_.rows(); ++row) {
    const int sign = -static_cast<int>(problem_.sense(row));
    if (sign == 0) continue;
    terms_ = {{row, N(sign)}};
    const N cost = number(first_prices_.values[row] * -sign, first_prices_.denominator);
    slack_[row] = master_.add(Master<N>::kFree, terms_, cost);
    add_empty(-1);
  }
  for (const auto& [brick, ray] : lagrangian_.rays) offer(brick, ray, true);
  if (lagrangian_.is_bound()) centre_gain_ = 0;
  place_box();
}

template <class N>
N ColumnGeneration<N>::number(const Integer& top, const Integer& bottom) const {
  if constexpr (Master<N>::kIsExact) {
    return {top, bottom};
  } else {
    return bottom == 1 ? top.approximate() : ratio(top, bottom);
  }
}

// L at these prices, less L at the first.
template <class N>
double ColumnGeneration<N>::gain_of(const Lagrangian& lagrangian) const {
  const Integer& first = first_prices_.denominator;
  return ratio(
      (lagrangian.total + lagrangian.doubt) * first - first_total_ * lagrangian.prices.denominator,
      first * lagrangian.prices.denominator);
}

template <class N>
double ColumnGeneration<N>::objective() const {
  return ratio(first_total_, first_prices_.denominator) + approximate(master_.objective());
}

template <class N>
void ColumnGeneration<N>::place_box() {
  N radius;
  if constexpr (Master<N>::kIsExact) {
    radius = Rational::near(radius_, 2);
  } else {
    radius = radius_;
  }
  for (int row = 0; row < problem_.rows(); ++row) {
    master_.set_cost(2 * row, radius + centre_[row]);
    master_.set_cost(2 * row + 1, radius - centre_[row]);
  }
}

template <class N>
void ColumnGeneration<N>::offer(int brick, PointView point, bool is_ray) {
  if (is_ray || !ranges::equal(point, problem_.slice(first_x_, brick))) {
    add(brick, point, is_ray, false);
  }
}

template <class N>
bool ColumnGeneration<N>::add(int index, PointView point, bool is_ray, bool must_improve) {
  const Brick& brick = problem_.bricks[index];
  const PointView first = problem_.slice(first_x_, index);
  Integer cost;
  touched_.clear();
  for (int k = 0; k < brick.width(); ++k) {
    const Int change = is_ray ? point[k] : point[k] - first[k];
    if (change == 0) continue;
    cost += static_cast<Wide>(brick.costs.linear[k]) * change;
    if (brick.costs.quadratic && !is_ray) {
      cost += Integer(static_cast<Wide>(brick.costs.quadratic[k]) * change) * (point[k] + first[k]);
    }
    for (const auto& [row, value] : brick.A1->column(k)) {
      if (image_[row].is_zero()) touched_.push_back(row);
      image_[row] += static_cast<Wide>(value) * change;
    }
  }
  cost = first_prices_.ignores_costs ? 0 : cost * first_prices_.denominator;
  terms_.clear();
  for (const int row : touched_) {
    if (image_[row].is_zero()) continue;
    cost -= first_prices_.values[row] * image_[row];
    terms_.push_back({row, number(std::exchange(image_[row], 0))});
  }
  context_.control.tick(100 + 2 * brick.width() + 20 * static_cast<Int>(touched_.size()));
  const int owner = is_ray ? Master<N>::kFree : index;
  const N reduced = number(cost, first_prices_.denominator);
  if (must_improve && !master_.improves(owner, terms_, reduced)) return false;
  master_.add(owner, terms_, reduced);
  sources_.push_back({index, is_ray});
  for (int k = 0; k < brick.width(); ++k) points_.add(k, is_ray ? point[k] : point[k] - first[k]);
  points_.end_column();
  return true;
}

template <class N>
int ColumnGeneration<N>::add_improving_columns() {
  int added = 0;
  Point key;
  for (int brick = 0; brick < problem_.size(); ++brick) {
    if (problem_.bricks[brick].count == 0) continue;
    const PointView first = problem_.slice(first_x_, brick),
                    x = problem_.slice(lagrangian_.x, brick);
    key.assign(first.begin(), first.end());
    for (const auto& [k, change] : points_.column(master_.key_of(brick))) key[k] += change;
    if (!ranges::equal(key, x)) added += add(brick, x, false, true);
  }
  for (const auto& [brick, point] : lagrangian_.others) added += add(brick, point, false, true);
  for (const auto& [brick, ray] : lagrangian_.rays) added += add(brick, ray, true, true);
  return added;
}

template <class N>
Prices ColumnGeneration<N>::prices_at(const std::vector<N>& offset, bool is_masters) const {
  Prices prices;
  if constexpr (Master<N>::kIsExact) {
    std::vector<Rational> sum = offset;
    for (int row = 0; row < problem_.rows(); ++row) {
      sum[row] += Rational(first_prices_.values[row], first_prices_.denominator);
    }
    prices = Prices::exactly(sum);
    prices.ignores_costs = first_prices_.ignores_costs;
  } else {
    prices = first_prices_.moved(*problem_.frame, offset);
    for (int row = 0; is_masters && row < problem_.rows(); ++row) {
      if (slack_[row] >= 0 && master_.is_basic(slack_[row])) prices.values[row] = 0;
    }
  }
  return prices;
}

// The same search with the costs ignored and the box fixed finds a proof if there is one.
template <class N>
Verdict ColumnGeneration<N>::test_feasibility(const Goal& goal) {
  if (goal.is_feasible && goal.is_feasible()) return Verdict::solved;
  Lagrangian start = lagrangian();
  Prices zero = Prices::zero(problem_.rows());
  zero.ignores_costs = true;
  start.patience = Control::kNoLimit;
  start.update(problem_, zero, context_);
  ColumnGeneration costless(problem_, std::move(start), 1, context_);
  for (const Share& part : mixture()) costless.offer(part.brick, part.point, part.is_ray);
  Goal own{.cutoff = 0, .most_growths = 0, .meanwhile = goal.meanwhile};
  if (goal.meanwhile) own.on_lagrangian = [&](const Lagrangian&) { goal.meanwhile(); };
  const Verdict verdict = costless.run(own);
  if (verdict != Verdict::cut_off) return verdict == Verdict::solved ? verdict : Verdict::stalled;
  lagrangian_ = std::move(costless.lagrangian_);
  return Verdict::infeasible;
}

// Nothing if the master has a solution.
template <class N>
std::optional<Verdict> ColumnGeneration<N>::solve_master(const Goal& goal) {
  using Status = typename Master<N>::Status;
  const bool is_watched = context_.on_master && !Master<N>::kIsExact;
  for (int growths = 0;; ++growths) {
    const double began = is_watched ? context_.control.elapsed() : 0;
    const Status status = master_.optimize(context_.control, goal.meanwhile);
    if (status == Status::stalled) return Verdict::stalled;
    if (status == Status::optimal) {
      if (!is_watched) return {};
      const double seconds = context_.control.elapsed() - began;
      MasterLp lp = master_.written_out();
      lp.seconds = seconds;
      context_.on_master(std::move(lp));
      return {};
    }
    const auto is_artificial = [&](const auto& term) { return master_.is_artificial(term.index); };
    if (ranges::none_of(master_.endless_direction(), is_artificial)) return Verdict::unbounded;
    if (growths >= kGrowthsBeforeStall && !Master<N>::kIsExact) return Verdict::stalled;
    radius_ *= 4;
    place_box();
  }
}

// Prices the bricks `trust` of the way from the centre to the master's prices, and returns those.
template <class N>
std::vector<N> ColumnGeneration<N>::price(double trust, bool wants_others) {
  std::vector<N> query = master_.duals();
  if constexpr (!Master<N>::kIsExact) {
    for (int row = 0; trust < 1 && row < problem_.rows(); ++row)
      query[row] = centre_[row] + trust * (query[row] - centre_[row]);
  }
  lagrangian_.update(problem_, prices_at(query, trust == 1), context_, wants_others);
  return query;
}

// Nothing if the search can go on in the larger box.
template <class N>
std::optional<Verdict> ColumnGeneration<N>::grow_box(int growths, double factor, const Goal& goal) {
  if (growths > goal.most_growths) return Verdict::boxed;
  if (growths > kGrowthsBeforeStall && !Master<N>::kIsExact) return Verdict::stalled;
  if (growths == kGrowthsBeforeDoubt && goal.most_growths > kGrowthsBeforeStall) {
    if (const Verdict verdict = test_feasibility(goal); verdict != Verdict::solved) return verdict;
  }
  radius_ *= factor;
  return {};
}

template <class N>
Verdict ColumnGeneration<N>::run(const Goal& goal) {
  const bool smooths = !Master<N>::kIsExact && problem_.rows() >= kRowsForSmoothing;
  double trust = smooths ? kSmoothing : 1;
  for (int growths = 0, passes = 0;; ++passes) {
    if (const std::optional<Verdict> verdict = solve_master(goal)) return *verdict;
    const bool is_boxed = master_.uses_artificials();
    const double ceiling = approximate(master_.objective());
    if (!is_boxed &&
        (passes >= goal.most_passes || (lagrangian_.is_bound() && goal.is_met_by(objective()))))
      return Verdict::solved;
    const std::vector<N> query = price(trust, smooths);
    if (goal.on_lagrangian) goal.on_lagrangian(lagrangian_);
    if (lagrangian_.exceeds(goal.cutoff)) return Verdict::cut_off;

    const double gain = gain_of(lagrangian_);
    const bool is_better = lagrangian_.is_bound() && (!centre_gain_ || gain > *centre_gain_);
    const bool is_as_promised =
        is_better && centre_gain_ && gain - *centre_gain_ > 0.7 * trust * (ceiling - *centre_gain_);
    if (is_better) centre_gain_ = gain;
    if (is_better && !Master<N>::kIsExact)
      master_.forget_beyond(20 * problem_.rows() + 6 * problem_.size() + 200);
    const int added = add_improving_columns();
    const bool is_stuck = added == 0 && trust == 1;
    if (is_stuck && !lagrangian_.doubt.is_zero() && goal.most_growths > kGrowthsInSample) {
      lagrangian_.be_more_patient();
      centre_gain_.reset();
      continue;
    }
    if (is_stuck && (!is_boxed || goal.most_growths == 0))
      return is_boxed ? Verdict::boxed : Verdict::solved;
    trust = added == 0 || !smooths ? 1 : kSmoothing;
    // With no growth left the box stays, or it could wander off for ever. In exact numbers each new
    // centre would lengthen the fractions.
    const bool may_move = growths < goal.most_growths;
    if (is_better && may_move && !Master<N>::kIsExact) centre_ = query;
    if (is_stuck || (is_boxed && is_as_promised && may_move)) {
      if (const auto verdict = grow_box(++growths, is_stuck ? 8 : 3, goal)) return *verdict;
    }
    place_box();
  }
}

template <class N>
void ColumnGeneration<N>::take(const Share& share, Int copies) {
  Brick& brick = problem_.bricks[share.brick];
  master_.take(share.column, N(copies));
  problem_.fix(brick, share.point, copies);
  brick.count -= copies;
  first_total_ += copies * weigher_.visit(brick, [&](const auto& objective) {
    return Integer(
        whole(objective.of(share.point) - objective.of(problem_.slice(first_x_, share.brick))));
  });
  centre_gain_.reset();
  if (!radius_before_takes_) radius_before_takes_ = radius_;
  radius_ = *radius_before_takes_;
  place_box();
}

template <class N>
Share ColumnGeneration<N>::share(int column, const N& weight) const {
  const auto [brick, is_ray] = sources_[column];
  const PointView first = problem_.slice(first_x_, brick);
  Point point = is_ray ? Point(first.size()) : Point(first.begin(), first.end());
  for (const auto& [k, change] : points_.column(column)) point[k] += change;
  return {brick, std::move(point), as_weight(weight, problem_.bricks[brick].oracle->is_wide()),
          is_ray, column};
}

template <class N>
Lagrangian& ColumnGeneration<N>::lagrangian() {
  if (lagrangian_.prices.ignores_costs && !first_prices_.ignores_costs) return lagrangian_;
  Point point;
  const auto prefer = [&](int column) {
    const int brick = sources_[column].brick;
    const PointView first = problem_.slice(first_x_, brick);
    point.assign(first.begin(), first.end());
    for (const auto& [k, change] : points_.column(column)) point[k] += change;
    lagrangian_.prefer(problem_, brick, point);
  };
  for (int brick = 0; brick < problem_.size(); ++brick) prefer(master_.key_of(brick));
  for (int i = 0; i < problem_.rows(); ++i) {
    const int brick = master_.brick_of(master_.basic()[i]);
    if (brick == Master<N>::kFree) continue;
    if (master_.values()[i] * N(2) > N(problem_.bricks[brick].count)) prefer(master_.basic()[i]);
  }
  return lagrangian_;
}

template <class N>
std::vector<Share> ColumnGeneration<N>::mixture() const {
  std::vector<Share> found, result;
  for (int i = 0; i < problem_.rows(); ++i) {
    const int column = master_.basic()[i];
    if (sources_[column].brick < 0 || !(master_.values()[i] > N(0))) continue;
    found.push_back(share(column, master_.values()[i]));
  }
  ranges::stable_sort(found, {}, &Share::brick);
  for (auto next = found.begin(); next != found.end();) {
    const int brick = next->brick;
    std::vector<Share> own{share(master_.key_of(brick), master_.key_value(brick))};
    while (next != found.end() && next->brick == brick) own.push_back(std::move(*next++));
    // The largest share absorbs the rounding errors.
    Rational missing = problem_.bricks[brick].count;
    for (const Share& part : own) missing -= part.is_ray ? 0 : part.weight;
    ranges::max_element(own, {}, [](const Share& part) {
      return part.is_ray ? -1 : approximate(part.weight);
    })->weight += missing;
    std::erase_if(own, [](const Share& part) { return part.weight <= 0; });
    if (own.size() > 1) ranges::move(own, std::back_inserter(result));
  }
  return result;
}

template <class N>
std::vector<Share> ColumnGeneration<N>::cheapest_columns(std::size_t most) {
  std::vector<Share> result;
  for (const int column : master_.cheapest(most)) {
    if (sources_[column].brick >= 0) result.push_back(share(column, N(0)));
  }
  return result;
}

template <class N>
std::vector<Share> ColumnGeneration<N>::endless_direction() const {
  std::vector<Share> result;
  for (const auto& [column, rate] : master_.endless_direction()) {
    if (sources_[column].is_ray) result.push_back(share(column, rate));
  }
  return result;
}

template class ColumnGeneration<double>;
template class ColumnGeneration<Rational>;

}  // namespace nfold
