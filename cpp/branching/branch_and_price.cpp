#include "branching/branch_and_price.hpp"

#include <algorithm>
#include <cmath>

#include "dp/priced_search.hpp"
#include "presolve/lattice_test.hpp"

namespace nfold {
namespace {

constexpr std::size_t kStatesAtNode = 1 << 12;  // trades the work at a node against their number
constexpr Int kWorkPerNode = 30'000;            // beside what its parts count themselves
constexpr double kFloatTolerance = 1e-6;

// A plunge ends after this many nodes more than twice the bricks, so that none goes on for ever.
constexpr int kPlungeLength = 32;

constexpr std::size_t kLeastSharedNodes = 32;

constexpr int kTurnsInPlunge = 2;
constexpr std::size_t kColumnsPerRow = 2;  // that a child inherits

// The best candidates are probed until each side has so many gains on record.
constexpr int kCandidates = 8, kReliable = 2, kPassesInProbe = 2;

constexpr auto kIsLater = [](const auto& a, const auto& b) {
  if (a.bound != b.bound) return a.bound > b.bound;
  return std::pair(a.parent_value, a.number) > std::pair(b.parent_value, b.number);
};

}  // namespace

BranchAndPrice::BranchAndPrice(Run& run, const Relaxation& root, bool is_partner)
    : whole_(run.whole),
      root_(root),
      factory_(run.factory),
      incumbent_(run.incumbent),
      context_(run.context),
      witness_(run.witness),
      nodes_(run.statistics.nodes),
      is_branched_(whole_.size()) {
  if (context_.uses(Technique::pairs)) is_taken_once_ = variables_taken_once(whole_);
  if (is_partner) return;
  auto start = std::make_shared<WarmStart>(WarmStart{root.lagrangian.prices, root.mixture});
  start->columns.insert(start->columns.end(), root.columns.begin(), root.columns.end());
  push({nullptr, *root.lagrangian.bound(), root.objective, std::move(start)});
}

// A brick whose second-best point alone would pass the ceiling stays at its best one.
void BranchAndPrice::shrink_core() {
  const std::optional<Integer> ceiling = incumbent_.ceiling();
  if (core_.problem.frame && ceiling == core_ceiling_) return;
  core_ceiling_ = ceiling;
  const Lagrangian& lagrangian = root_.lagrangian;
  const double budget =
      ceiling
          ? (*ceiling * lagrangian.prices.denominator - lagrangian.total).approximate() * (1 + 1e-9)
          : HUGE_VAL;
  core_ = {{whole_.frame, whole_.rhs}, {}};
  fixed_ = {};
  for (int i = 0; i < whole_.size(); ++i) {
    context_.control.tick(100);
    if (lagrangian.proven_margin(whole_, i) > budget && !is_branched_[i]) {
      core_.problem.fix(whole_.bricks[i], whole_.slice(lagrangian.x, i), whole_.bricks[i].count);
      fixed_.add(i, whole_.slice(lagrangian.x, i), whole_.bricks[i].count);
    } else {
      core_.problem.add(whole_.bricks[i]);
      core_.names.push_back(i);
    }
  }
}

auto BranchAndPrice::build(const Decision* decision) const -> Subproblem {
  Subproblem part = core_;
  std::vector<const Decision*> path;
  for (; decision; decision = decision->parent.get()) path.push_back(decision);
  int next_name = whole_.size();
  for (auto step = path.rbegin(); step != path.rend(); ++step) {
    Brick& brick =
        part.problem.bricks[ranges::lower_bound(part.names, (*step)->name) - part.names.begin()];
    Brick narrowed = brick;
    narrowed.oracle = (*step)->oracle.get();
    narrowed.count = (*step)->copies;
    if (narrowed.count == brick.count) {
      brick = narrowed;
    } else {
      brick.count -= narrowed.count;
      part.problem.add(narrowed);
      part.names.push_back(next_name++);
    }
  }
  context_.control.tick(static_cast<Int>(30 * (path.size() + part.names.size())));
  return part;
}

WarmStart BranchAndPrice::start_for(const Node& node, const Subproblem& part) const {
  WarmStart start{node.start->prices};
  const auto offer_to = [&](const Share& share, int brick) {
    const Region& region = part.problem.bricks[brick].oracle->region();
    if (share.is_ray ? !region.is_ray(share.point) : !region.contains(share.point)) return;
    start.columns.push_back({brick, share.point, 0, share.is_ray});
  };
  for (const Share& share : node.start->columns) {
    const auto found = ranges::lower_bound(part.names, share.brick);
    if (found == part.names.end() || *found != share.brick) continue;
    const int brick = static_cast<int>(found - part.names.begin()), last = part.problem.size() - 1;
    offer_to(share, brick);
    if (brick != last && node.decision && share.brick == node.decision->name &&
        part.problem.bricks[last].origin == part.problem.bricks[brick].origin) {
      offer_to(share, last);
    }
  }
  return start;
}

void BranchAndPrice::offer(Solution solution, const char* source) {
  for (const Solution::Group& group : fixed_.groups()) {
    solution.add(group.brick, fixed_.point(group), group.copies);
  }
  incumbent_.offer(whole_, std::move(solution), source);
}

// Whether there is a witness that is still of interest, and that these decisions allow.
bool BranchAndPrice::holds_witness(const Decision* decision) const {
  if (!witness_ || is_closed(cost_of(whole_, *witness_))) return false;
  for (; decision; decision = decision->parent.get()) {
    if (!decision->oracle->region().contains(witness_->point(witness_->groups()[decision->name])))
      return false;
  }
  return true;
}

bool BranchAndPrice::is_closed(const Integer& bound) const {
  const std::optional<Integer> ceiling = incumbent_.ceiling();
  return ceiling && bound > *ceiling;
}

// The tables get a share of the work that follows how often they close a node.
void BranchAndPrice::search_near(const Subproblem& part, const Relaxation& relaxation,
                                 const Rounding& rounding, Integer& bound) {
  const double success = (table_closes_ + 1.0) / (table_tries_ + 1.0);
  if (!context_.uses(Technique::tables)) return;
  if (whole_.rows() > kMostTableRows || table_work_ > (0.05 + 3 * success) * other_work_) return;
  const double before = context_.control.work();
  PricedSearch search(part.problem, relaxation.lagrangian, rounding, bound, context_);
  search.run(kStatesAtNode,
             {[&] { return incumbent_.ceiling(); },
              [&](Solution solution) { offer(std::move(solution), "dynamic program"); },
              [](const Integer&) { return true; }});
  bound = search.bound();
  ++table_tries_;
  table_closes_ += is_closed(bound);
  table_work_ += context_.control.work() - before;
  other_work_ -= context_.control.work() - before;
}

// Nothing if that side has no point. `node` holds the start and the value of its own relaxation.
auto BranchAndPrice::child(const Node& node, const Subproblem& part, const Split& split, bool is_up)
    -> std::optional<Node> {
  const Brick& brick = part.problem.bricks[split.brick];
  Decision decision{node.decision, part.names[split.brick], brick.count, {}, {}};
  Region region = brick.oracle->region();
  if (split.beside >= 0) {
    decision.paired = std::make_shared<PairedRegion>(region, split, is_up);
    decision.oracle = factory_.make_searching(decision.paired->region);
  } else {
    Int &lower = region.lower[split.variable], &upper = region.upper[split.variable];
    is_up ? lower = std::max(lower, split.threshold) : upper = std::min(upper, split.threshold - 1);
    decision.copies = is_up ? split.copies : brick.count - split.copies + 1;
    decision.oracle = factory_.narrow(*brick.oracle, std::move(region));
  }
  if (!decision.oracle) return {};
  return Node{std::make_shared<Decision>(decision),
              node.bound,
              node.parent_value,
              node.start,
              {brick.origin, split.variable, is_up},
              is_up ? 1 - split.fraction : split.fraction};
}

// Records about what a child gains, from a few passes with the prices held near its parent's.
void BranchAndPrice::probe(const Node& child) {
  const Subproblem part = build(child.decision.get());
  const auto generation = generation_at(part.problem, start_for(child, part), {}, context_);
  generation->run(
      {.cutoff = incumbent_.ceiling(), .most_passes = kPassesInProbe, .most_growths = 0});
  record(child, generation->objective() - child.parent_value);
}

void BranchAndPrice::record(const Node& child, double gain) {
  // A child that is closed counts as one that gains the whole gap, or else a hundredth.
  const double most = incumbent_.objective()
                          ? incumbent_.objective()->approximate() - child.parent_value
                          : 1 + 0.01 * std::abs(child.parent_value);
  pseudo_costs_.record(child.key, child.distance, gain < most ? gain : most);
}

// By pseudo-costs. Those that rest on too little are probed, with up to half of the work, unless
// they are of pairs, whose gain a few passes do not show.
Split BranchAndPrice::choose(const Node& node, const Subproblem& part, std::vector<Split> splits) {
  const auto key = [&](const Split& split, bool is_up) {
    return PseudoCosts::Key{part.problem.bricks[split.brick].origin, split.variable, is_up};
  };
  const auto score = [&](const Split& split) {
    return pseudo_costs_.expected_gain(key(split, true), 1 - split.fraction) *
           pseudo_costs_.expected_gain(key(split, false), split.fraction);
  };
  ranges::stable_sort(splits, std::greater(), score);
  splits.resize(std::min<std::size_t>(splits.size(), kCandidates));
  for (const Split& split : splits) {
    for (const bool is_up : {false, true}) {
      if (splits.size() == 1 || split.beside >= 0 || 2 * probe_work_ >= other_work_ ||
          pseudo_costs_.observations(key(split, is_up)) >= kReliable)
        continue;
      const double began = context_.control.work();
      if (const std::optional<Node> side = child(node, part, split, is_up)) probe(*side);
      probe_work_ += context_.control.work() - began;
    }
  }
  return *ranges::max_element(splits, {}, score);
}

auto BranchAndPrice::children(Node node, const Subproblem& part, Relaxation relaxation,
                              std::vector<Split> splits) -> std::vector<Node> {
  auto start = std::make_shared<WarmStart>(
      WarmStart{relaxation.lagrangian.prices, std::move(relaxation.mixture)});
  ranges::move(relaxation.columns, std::back_inserter(start->columns));
  double bytes = 1000 + 40.0 * whole_.rows();
  for (Share& share : start->columns) {
    share.brick = part.names[share.brick];
    bytes += sizeof share + 8.0 * share.point.size();
  }
  node.start = std::move(start);
  node.parent_value = relaxation.objective;
  const Split split = choose(node, part, std::move(splits));
  if (const int name = part.names[split.brick]; name < whole_.size()) is_branched_[name] = true;
  std::vector<Node> result;
  const bool up_first = split.fraction >= 0.5;
  for (const bool is_up : {up_first, !up_first}) {
    std::optional<Node> side = child(node, part, split, is_up);
    if (!side) continue;
    bytes += static_cast<double>(side->decision->oracle->bytes()) +
             24.0 * side->decision->oracle->width();
    result.push_back(std::move(*side));
  }
  bytes_per_node_ = std::max(bytes_per_node_, bytes);
  return result;
}

// Pairs go before other splits, since they keep the copies of a brick alike. But they cannot settle
// how many copies pay a fixed cost.
std::vector<Split> BranchAndPrice::splits_of(const Problem& problem, const Relaxation& relaxation) {
  std::vector<Split> splits =
      possible_splits(problem, relaxation.mixture, relaxation.is_exact ? 0 : kFloatTolerance);
  if (is_taken_once_.empty()) return splits;
  std::vector<Split> first;
  for (const Split& split : splits) {
    const Brick& brick = problem.bricks[split.brick];
    const std::vector<bool>& is_taken_once = is_taken_once_[brick.origin];
    if (!split.is_whole && !is_taken_once.empty() && !is_taken_once[split.variable] &&
        brick.costs.linear[split.variable] != 0)
      first.push_back(split);
  }
  if (!first.empty()) return first;
  for (const Shares shares : by_brick(relaxation.mixture)) {
    const Brick& brick = problem.bricks[shares[0].brick];
    if (brick.count > 1) split_by_pairs(shares, is_taken_once_[brick.origin], first);
  }
  return first.empty() ? splits : first;
}

auto BranchAndPrice::expand(Node node) -> std::vector<Node> {
  ++nodes_;
  shrink_core();
  const Subproblem part = build(node.decision.get());
  Goal goal{.cutoff = incumbent_.ceiling(), .keeps_columns = kColumnsPerRow * whole_.rhs.size()};
  // With many rows the last digits take long, and cannot raise the rounded bound.
  if (whole_.rows() > kMostTableRows) goal.enough = node.bound;
  Relaxation relaxation = relax(part.problem, start_for(node, part), goal, context_);
  goal.enough.reset();
  if (node.decision)
    record(node, relaxation.verdict == Verdict::solved ? relaxation.objective - node.parent_value
                                                       : HUGE_VAL);
  for (;; make_exact(part.problem, relaxation, goal, context_)) {
    if (relaxation.verdict == Verdict::cut_off || relaxation.verdict == Verdict::infeasible)
      return {};
    if (relaxation.verdict != Verdict::solved) throw std::logic_error("a node has no bound");
    node.bound = std::max(node.bound, *relaxation.lagrangian.bound());
    const Rounding rounding(part.problem, relaxation.lagrangian, relaxation.mixture, context_);
    if (auto solution = rounding.solution()) offer(std::move(*solution), "branching");
    if (is_closed(node.bound)) return {};
    if (!is_within_lattice(part.problem, rounding.residual(), context_.control)) return {};
    if (node.decision) search_near(part, relaxation, rounding, node.bound);
    if (is_closed(node.bound)) return {};
    std::vector<Split> splits = splits_of(part.problem, relaxation);
    if (!splits.empty())
      return children(std::move(node), part, std::move(relaxation), std::move(splits));
    if (relaxation.is_exact) throw std::logic_error("a whole relaxation did not close its node");
  }
}

void BranchAndPrice::push(Node node) {
  node.number = ++made_;
  open_.push_back(std::move(node));
  ranges::push_heap(open_, kIsLater);
}

auto BranchAndPrice::pop() -> Node {
  ranges::pop_heap(open_, kIsLater);
  Node node = std::move(open_.back());
  open_.pop_back();
  return node;
}

std::optional<Integer> BranchAndPrice::bound() const {
  std::optional<Integer> least;
  if (!open_.empty()) least = open_.front().bound;
  for (const Node& node : plunge_) least = std::min(least.value_or(node.bound), node.bound);
  return least;
}

void BranchAndPrice::advance() {
  if (plunge_.empty()) {
    plunge_.push_back(pop());
    plunge_length_ = plunge_turns_ = 0;
  }
  Node node = std::move(plunge_.back());
  plunge_.pop_back();
  if (is_closed(node.bound)) return;
  const double before = context_.control.work();
  [[maybe_unused]] const std::shared_ptr<const Decision> decision = node.decision;
  std::vector<Node> next = expand(std::move(node));
  assert(!holds_witness(decision.get()) || ranges::any_of(next, [&](const Node& child) {
    return holds_witness(child.decision.get()) && child.bound <= cost_of(whole_, *witness_);
  }));
  context_.control.poll(kWorkPerNode);
  other_work_ += context_.control.work() - before;
  std::move(next.rbegin(), next.rend(), std::back_inserter(plunge_));

  // With memory short, a node's whole subtree is searched depth first.
  const double most_nodes =
      context_.control.memory_bytes() / (is_shared_ ? 8 : 4) / bytes_per_node_;
  if (static_cast<double>(open_.size() + plunge_.size()) > most_nodes)
    throw Stopped{Stop::memory_limit};
  if (static_cast<double>(open_.size()) > most_nodes / 2) return;
  // A plunge turns back a few times, and without a solution as long as it lasts.
  plunge_turns_ += next.empty() && incumbent_.objective();
  const auto longest = kPlungeLength + 2 * std::max(core_.problem.size(), whole_.rows() * 4);
  if (plunge_turns_ <= kTurnsInPlunge && ++plunge_length_ < longest) return;
  for (Node& left : std::exchange(plunge_, {})) push(std::move(left));
}

void BranchAndPrice::prove(const std::optional<Integer>& least) {
  least ? incumbent_.prove(*least, "branching") : incumbent_.prove_exhausted("branching");
}

void BranchAndPrice::run(double work) {
  const double end = context_.control.work() + work;
  while (!incumbent_.is_done() && !is_idle() && context_.control.work() < end) {
    advance();
    if (!is_shared_) prove(bound());
  }
}

bool BranchAndPrice::is_worth_sharing() const { return open_.size() >= kLeastSharedNodes; }

void BranchAndPrice::share_with(BranchAndPrice& other) {
  std::vector<Node> nodes = std::exchange(open_, {});
  ranges::move(std::exchange(other.open_, {}), std::back_inserter(nodes));
  std::erase_if(nodes, [&](const Node& node) { return is_closed(node.bound); });
  ranges::stable_sort(nodes, [](const Node& a, const Node& b) { return kIsLater(b, a); });
  // In this order, each list is a heap.
  for (std::size_t i = 0; i < nodes.size(); ++i)
    (i % 2 ? open_ : other.open_).push_back(std::move(nodes[i]));
  if (is_branched_ != other.is_branched_) {
    for (int i = 0; i < whole_.size(); ++i)
      is_branched_[i] = other.is_branched_[i] = is_branched_[i] || other.is_branched_[i];
    core_ = other.core_ = {};
  }
  pseudo_costs_.share_with(other.pseudo_costs_);
  made_ = other.made_ = std::max(made_, other.made_);
  bytes_per_node_ = other.bytes_per_node_ = std::max(bytes_per_node_, other.bytes_per_node_);
  is_shared_ = other.is_shared_ = true;
  factory_.let_go();
  other.factory_.let_go();
  const std::optional<Integer> own = bound(), others = other.bound();
  prove(own && others ? std::min(own, others) : own ? own : others);
}

}  // namespace nfold
