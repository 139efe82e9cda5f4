#include "pricing/flow.hpp"

#include <optional>

namespace nfold {
namespace {

// Within these an answer comes soon, and needs no coarse prices.
constexpr int kMostArcs = 4000;
constexpr Int kLargestFlow = 1 << 20;

// The rows are nodes, and one more node takes the missing ends of arcs. The arcs are the columns,
// and then the slack of each inequality. Flow is measured from the lower bounds.
struct Network {
  struct Arc {
    int tail, head;
    Int capacity;
  };

  std::vector<Arc> arcs;
  std::vector<Int> supply;
  std::vector<int> first, ways;  // out of each node: 2 × arc, and 1 more if it goes backwards

  int nodes() const { return static_cast<int>(supply.size()); }
  int start_of(int way) const { return way % 2 ? arcs[way / 2].head : arcs[way / 2].tail; }
  int end_of(int way) const { return start_of(way ^ 1); }
};

// Signs for the rows that make the two entries of each column opposite.
std::optional<std::vector<int>> row_signs(const Region& region) {
  std::vector<std::vector<std::pair<int, int>>> links(region.rows());
  for (int k = 0; k < region.width(); ++k) {
    if (region.lower[k] == region.upper[k]) continue;
    const auto column = region.A2().column(k);
    const auto is_unit = [](const Matrix::Entry& entry) { return magnitude(entry.value) == 1; };
    if (column.size() > 2 || !ranges::all_of(column, is_unit)) return {};
    if (column.size() < 2) continue;
    const int relation = column[0].value == column[1].value ? -1 : 1;
    links[column[0].row].emplace_back(column[1].row, relation);
    links[column[1].row].emplace_back(column[0].row, relation);
  }
  std::vector<int> signs(region.rows()), waiting;
  for (int first = 0; first < region.rows(); ++first) {
    if (signs[first] != 0) continue;
    signs[first] = 1;
    for (waiting = {first}; !waiting.empty();) {
      const int row = waiting.back();
      waiting.pop_back();
      for (const auto& [other, relation] : links[row]) {
        if (signs[other] == -signs[row] * relation) return {};
        if (std::exchange(signs[other], signs[row] * relation) == 0) waiting.push_back(other);
      }
    }
  }
  return signs;
}

Network network_of(const Region& region, const std::vector<int>& signs) {
  const int outside = region.rows();
  Network network{{}, region.b2, {}, {}};
  Int all = 0;
  for (int k = 0; k < region.width(); ++k) {
    Network::Arc arc{outside, outside, region.upper[k] - region.lower[k]};
    for (const auto& [row, value] : region.A2().column(k)) {
      network.supply[row] -= value * region.lower[k];
      (value * signs[row] > 0 ? arc.tail : arc.head) = row;
    }
    network.arcs.push_back(arc);
    all += arc.capacity;
  }
  network.supply.push_back(0);
  for (int row = 0; row < outside; ++row) {
    const int slack = -static_cast<int>(region.sense(row)) * signs[row];
    const Int most = all + magnitude(network.supply[row]);
    if (slack != 0)
      network.arcs.push_back({slack > 0 ? row : outside, slack > 0 ? outside : row, most});
    network.supply[row] *= signs[row];
    network.supply[outside] -= network.supply[row];
  }
  for (int way = 0; way < 2 * std::ssize(network.arcs); ++way) {
    if (network.arcs[way / 2].capacity > 0) network.ways.push_back(way);
  }
  const auto start = [&](int way) { return network.start_of(way); };
  ranges::stable_sort(network.ways, {}, start);
  for (int node = 0, at = 0; node <= network.nodes(); ++node) {
    while (at < std::ssize(network.ways) && start(network.ways[at]) < node) ++at;
    network.first.push_back(at);
  }
  return network;
}

// Every arc starts at its cheaper end, so that no way has a negative cost. The nodes' heights keep
// that so, and stay below the sum of the costs' magnitudes.
template <class N>
class Router {
 public:
  // False if the supplies cannot be met. `cost` gives that of an arc.
  template <class Cost>
  bool route(const Network& network, Cost cost) {
    excess_ = network.supply;
    height_.assign(network.nodes(), N(0));
    room_.clear();
    cost_.clear();
    for (int arc = 0; arc < std::ssize(network.arcs); ++arc) {
      const Int capacity = network.arcs[arc].capacity;
      const N own = capacity > 0 ? cost(arc) : N(0);
      cost_.insert(cost_.end(), {own, -own});
      room_.insert(room_.end(), {capacity, 0});
      if (own < N(0)) push(network, 2 * arc, capacity);
    }
    work = 50 + 6 * std::ssize(network.arcs);
    while (ranges::max(excess_) > 0) {
      const int sink = nearest_sink(network);
      if (sink < 0) return false;
      Int amount = -excess_[sink];
      int node = sink;
      for (; from_[node] >= 0; node = network.start_of(from_[node]))
        amount = std::min(amount, room_[from_[node]]);
      amount = std::min(amount, excess_[node]);
      for (node = sink; from_[node] >= 0; node = network.start_of(from_[node]))
        push(network, from_[node], amount);
    }
    return true;
  }

  Int flow(int arc) const { return room_[2 * arc + 1]; }

  Int work = 0;

 private:
  static constexpr int kSource = -1, kUnseen = -2;

  void push(const Network& network, int way, Int amount) {
    room_[way] -= amount;
    room_[way ^ 1] += amount;
    excess_[network.start_of(way)] -= amount;
    excess_[network.end_of(way)] += amount;
  }

  // Dijkstra's method, from all nodes with an excess at once. -1 if they reach no sink.
  int nearest_sink(const Network& network) {
    from_.assign(network.nodes(), kUnseen);
    distance_.assign(network.nodes(), N(0));
    heap_.clear();
    for (int node = 0; node < network.nodes(); ++node) {
      if (excess_[node] > 0) from_[node] = kSource, heap_.emplace_back(N(0), node);
    }  // in this order they are a heap
    work += 4 * network.nodes();
    while (!heap_.empty()) {
      ranges::pop_heap(heap_, std::greater());
      const auto [distance, node] = std::move(heap_.back());
      heap_.pop_back();
      if (distance > distance_[node]) continue;
      if (excess_[node] < 0) {
        for (int other = 0; other < network.nodes(); ++other)
          height_[other] +=
              from_[other] == kUnseen ? distance : std::min(distance, distance_[other]);
        return node;
      }
      work += 40 + 8 * (network.first[node + 1] - network.first[node]);
      for (int at = network.first[node]; at < network.first[node + 1]; ++at) {
        const int way = network.ways[at], end = network.end_of(way);
        if (room_[way] == 0) continue;
        N further = distance + cost_[way] + height_[node] - height_[end];
        assert(further >= distance);
        if (from_[end] != kUnseen && further >= distance_[end]) continue;
        from_[end] = way;
        heap_.emplace_back(distance_[end] = std::move(further), end);
        ranges::push_heap(heap_, std::greater());
      }
    }
    return -1;
  }

  std::vector<Int> excess_, room_;
  std::vector<N> cost_, height_, distance_;
  std::vector<int> from_;  // the way into each node
  std::vector<std::pair<N, int>> heap_;
};

class Flow : public OracleOf<Flow> {
 public:
  Flow(const Region& region, Network network)
      : OracleOf(OracleKind::flow, region), network_(std::move(network)) {}

  std::size_t bytes() const override { return 32 * network_.arcs.size(); }

  bool find_any_point(Control& control) {
    Router<Int> router;
    const bool has_point = router.route(network_, [](int) { return Int{0}; });
    control.tick(router.work);
    any_point_ = point_of(router);
    return has_point;
  }

  template <class V>
  Minimum<V> find_minimum(const Objective<V>& objective, std::span<Int> x,
                          std::vector<Point>*) const {
    assert(!objective.quadratic);
    using N = std::conditional_t<std::is_same_v<V, double>, Int, Integer>;
    thread_local Router<N> router;
    router.route(network_, [&](int arc) {
      return arc < width() ? static_cast<N>(objective.linear[arc]) : 0;
    });
    const Point best = point_of(router);
    const V value = objective.of(best);
    if (value < objective.of(x)) ranges::copy(best, x.begin());
    return {value, 0, router.work * (std::is_same_v<V, double> ? 1 : 4)};
  }

  template <class V>
  bool find_points(const Objective<V>&, const V&, std::size_t, std::vector<Point>&) const {
    return false;
  }

 private:
  template <class N>
  Point point_of(const Router<N>& router) const {
    Point x = region_.lower;
    for (int k = 0; k < width(); ++k) x[k] += router.flow(k);
    return x;
  }

  Network network_;
};

}  // namespace

Attempt try_flow(const Region& region, Control& control) {
  const auto is_small = [](Int value) { return magnitude(value) <= kLargestFlow; };
  if (region.has_squares || region.width() + region.rows() > kMostArcs || !region.fits_int() ||
      !ranges::all_of(region.lower, is_small) || !ranges::all_of(region.upper, is_small))
    return {};
  Wide sides = 0;
  for (int k = 0; k < region.width(); ++k) {
    for (const auto& entry : region.A2().column(k))
      sides += magnitude(Wide{entry.value} * region.lower[k]);
  }
  for (const Int side : region.b2) sides += magnitude(side);
  control.tick(20 * region.width());
  const std::optional<std::vector<int>> signs = row_signs(region);
  if (!signs || sides > kLargest) return {};
  auto oracle = std::make_shared<Flow>(region, network_of(region, *signs));
  if (!oracle->find_any_point(control)) return {nullptr, true};
  return {std::move(oracle)};
}

}  // namespace nfold
