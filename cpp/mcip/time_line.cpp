#include "mcip/time_line.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <map>

#include "master/master.hpp"

namespace nfold::mcip {
namespace {

constexpr double kPriceOfAllTime = 1 << 24;  // whole prices are shares of this
constexpr double kPenalty = 10;              // a job alone needs at most one machine
constexpr double kSmoothing = 0.7;           // how far prices stay with the best ones so far
constexpr double kTiny = 1e-7;
constexpr double kFavourForPieces = 4;  // that branch settles more than one on a moment does

// Without branches the mirror image of good prices is as good, and so is their mean.
std::vector<int> in_stretches(int layers, int stretches, bool mirrored) {
  assert(2 * stretches <= layers);
  std::vector<int> stretch(layers);
  for (int t = 0; t < layers; ++t) {
    const Int position = mirrored ? 2 * std::min(t, layers - 1 - t) : t;
    stretch[t] = static_cast<int>(position * stretches / layers);
  }
  return stretch;
}

}  // namespace

// Column generation for the fewest machines that a node needs.
class TimeLine::Relaxation {
 public:
  Relaxation(TimeLine& line, Node& node)
      : line_(line),
        node_(node),
        rows_(static_cast<int>(line.width_.size())),
        master_(std::vector<double>(rows_), counts(line, node), 1.0 / rows_),
        prices_(rows_) {
    Terms<double> machine;
    const int fluid = static_cast<int>(node.size());
    for (int row = 0; row < rows_; ++row) {
      machine.push_back({row, -1});
      master_.set_cost(2 * row + 1, kPenalty);
      master_.add(fluid, {{row, 1 / line.width_[row]}}, 0);
      centre_.push_back(line.width_[row] / static_cast<double>(line.stretch_of_layer_.size()));
    }
    master_.add(Master<double>::kFree, machine, 1);
    for (int g = 0; g <= fluid; ++g) master_.set_cost(master_.key_of(g), kPenalty);
    for (int g = 0; g < fluid; ++g) {
      for (Blocks& blocks : std::exchange(node[g].known, {})) add(g, std::move(blocks));
    }
  }

  // One round. If the answer is that the node is not refuted, the node gets its weights.
  std::optional<bool> advance(Control& control) {
    const std::size_t before = columns_.size();
    if (master_.optimize(control) == Master<double>::Status::optimal &&
        master_.objective() > static_cast<double>(line_.machines_) * (1 + kTiny)) {
      for (const double smoothing : {kSmoothing, 0.0}) {
        if (price(smoothing, control)) return true;
        if (columns_.size() > before) return std::nullopt;
      }
    }
    weigh();
    return false;
  }

  const std::vector<Int>& prices() const { return prices_; }

 private:
  static std::vector<double> counts(const TimeLine& line, const Node& node) {
    std::vector<double> found;
    for (const Group& group : node) found.push_back(static_cast<double>(group.count));
    found.push_back(static_cast<double>(line.fluid_) / kFluidPerLayer);
    return found;
  }

  Terms<double> terms_of(const Blocks& blocks) const {
    std::vector<int> layers(rows_);
    for (const Block& block : blocks) {
      for (int t = block.begin; t < block.end; ++t) ++layers[line_.stretch_of_layer_[t]];
    }
    Terms<double> terms;
    for (int row = 0; row < rows_; ++row) {
      if (layers[row]) terms.push_back({row, layers[row] / line_.width_[row]});
    }
    return terms;
  }

  void add(int group, Blocks blocks) {
    auto& known = node_[group].known;
    columns_[master_.add(group, terms_of(blocks), 0)] = {group, known.size()};
    known.push_back(std::move(blocks));
  }

  // Adds the columns that help. True if the prices refute the node; that test is exact.
  bool price(double smoothing, Control& control) {
    std::vector<double> shares(rows_), before{0};
    for (int row = 0; row < rows_; ++row) {
      const double own = std::clamp(-master_.duals()[row], 0.0, 1.0);
      shares[row] = smoothing * centre_[row] + (1 - smoothing) * own;
      prices_[row] = std::llround(shares[row] * kPriceOfAllTime / line_.width_[row]);
    }
    for (const int row : line_.stretch_of_layer_)
      before.push_back(before.back() + static_cast<double>(prices_[row]));
    Wide total = Wide{*std::min_element(prices_.begin(), prices_.end())} * line_.fluid_;
    int shared = -1;  // the setup of the table, while other groups can use it
    for (int g = 0; g < std::ssize(node_); ++g) {
      const Group& group = node_[g];
      const Kind& kind = line_.kinds_[group.kind];
      if (group.count == 0) continue;
      if (group.copy >= 0 || kind.setup != shared) {
        line_.table_.fill(before, kind.setup, kind.work, group.decisions);
        control.poll(2 * line_.table_.cells());
        shared = group.copy < 0 ? kind.setup : -1;
      }
      const double cost = line_.table_.cost(kind.work);
      if (std::isinf(cost)) return true;
      total += Wide{static_cast<Int>(cost)} * group.count * kFluidPerLayer;
      Blocks blocks = line_.table_.blocks(kind.work);
      if (master_.improves(g, terms_of(blocks), 0)) add(g, std::move(blocks));
      control.tick(10 * std::ssize(before));
    }
    const double bound = static_cast<double>(total) / std::max(1.0, before.back());
    if (bound > best_) best_ = bound, centre_ = shares;
    return total > Wide{static_cast<Int>(before.back())} * line_.machines_ * kFluidPerLayer;
  }

  void weigh() {
    for (Group& group : node_) group.weight.assign(group.known.size(), 0);
    const auto set = [&](int column, double copies) {
      if (const auto found = columns_.find(column); found != columns_.end()) {
        Group& group = node_[found->second.first];
        group.weight[found->second.second] = copies / std::max<double>(1, group.count);
      }
    };
    for (int row = 0; row < rows_; ++row) set(master_.basic()[row], master_.values()[row]);
    for (int g = 0; g < std::ssize(node_); ++g) set(master_.key_of(g), master_.key_value(g));
  }

  TimeLine& line_;
  Node& node_;
  int rows_;
  Master<double> master_;
  std::map<int, std::pair<int, std::size_t>> columns_;  // to a group, and a place in its `known`
  std::vector<Int> prices_;                             // of one layer of each stretch
  std::vector<double> centre_;
  double best_ = 0;
};

TimeLine::TimeLine(std::vector<Kind> kinds, Int fluid, Int machines, int layers, int stretches,
                   bool branches)
    : kinds_(std::move(kinds)),
      fluid_(fluid),
      machines_(machines),
      branches_(branches),
      stretch_of_layer_(in_stretches(layers, stretches, !branches)),
      width_(*std::max_element(stretch_of_layer_.begin(), stretch_of_layer_.end()) + 1),
      open_(1) {
  for (const int stretch : stretch_of_layer_) ++width_[stretch];
  Node& root = open_[0];
  for (int k = 0; k < std::ssize(kinds_); ++k) root.push_back({k, -1, kinds_[k].count, {}, {}, {}});
  // One table serves all kinds with one setup, if the one with the most work comes first.
  std::sort(root.begin(), root.end(), [&](const Group& a, const Group& b) {
    const Kind &x = kinds_[a.kind], &y = kinds_[b.kind];
    return std::tie(x.setup, y.work, a.kind) < std::tie(y.setup, x.work, b.kind);
  });
}

TimeLine::~TimeLine() = default;

std::optional<bool> TimeLine::advance(Control& control) {
  if (open_.empty()) return true;
  if (!relaxation_) relaxation_ = std::make_unique<Relaxation>(*this, open_.back());
  const std::optional<bool> is_refuted = relaxation_->advance(control);
  if (!is_refuted) return std::nullopt;
  if (*is_refuted) record({-1, -1, 0, relaxation_->prices()});
  relaxation_.reset();
  if (*is_refuted) {
    open_.pop_back();
    return open_.empty() ? is_refuted : std::nullopt;
  }
  Branch best;
  for (int g = 0; branches_ && g < std::ssize(open_.back()); ++g) consider(open_.back(), g, best);
  if (best.group < 0) return false;
  Node node = std::move(open_.back());
  open_.pop_back();
  divide(std::move(node), best);
  return std::nullopt;
}

// A branch is good if both sides move much weight far. None costs a way more than one setup.
void TimeLine::consider(const Node& node, int g, Branch& best) const {
  const Group& group = node[g];
  const int setup = kinds_[group.kind].setup, layers = static_cast<int>(stretch_of_layer_.size());
  if (setup == 0 || group.count == 0) return;
  std::vector<double> inside(layers + 1), outside(layers + 1);
  double whole = 0, cut = 0;
  for (std::size_t k = 0; k < group.known.size(); ++k) {
    if (group.weight[k] < kTiny) continue;
    (group.known[k].size() == 1 ? whole : cut) += group.weight[k] * setup;
    for (int t = 0; t <= layers; ++t) {
      int depth = -setup;
      for (const Block& block : group.known[k])
        depth = std::max(depth, std::min({t - block.begin, block.end - t, setup}));
      (depth > 0 ? inside : outside)[t] += group.weight[k] * std::abs(depth);
    }
  }
  const auto offer = [&](int moment, double score) {
    score /= static_cast<double>(group.count);
    if (score > best.score) best = {g, moment, score};
  };
  offer(Decision::kPieces, kFavourForPieces * whole * cut);
  for (int t = 0; t <= layers; ++t) offer(t, inside[t] * outside[t]);
}

void TimeLine::divide(Node node, Branch branch) {
  for (Group& group : node) {  // the children start from the ways that are in use
    std::vector<Blocks> used;
    for (std::size_t k = 0; k < group.known.size(); ++k) {
      if (group.weight[k] >= kTiny || k + 8 >= group.known.size())
        used.push_back(std::move(group.known[k]));
    }
    group.known = std::move(used);
  }
  if (node[branch.group].copy < 0) {
    Group one = node[branch.group];
    one.copy = static_cast<int>(--node[branch.group].count), one.count = 1;
    branch.group = static_cast<int>(node.size());
    node.push_back(std::move(one));
  }
  record({node[branch.group].kind, node[branch.group].copy, branch.moment, {}});
  for (const bool first : {false, true}) {
    Group& group = open_.emplace_back(node)[branch.group];
    const Decision decision = group.decisions.emplace_back(Decision{branch.moment, first});
    std::erase_if(group.known, [&](const Blocks& blocks) { return !decision.allows(blocks); });
  }
}

void TimeLine::record(Step step) {
  proof_.push_back(std::move(step));
  if (++steps_ > kMostSteps) proof_.clear();
}

}  // namespace nfold::mcip
