#include "branching/sums.hpp"

#include <algorithm>
#include <cmath>

#include "branching/sum_forms.hpp"

namespace nfold {
namespace {

constexpr int kMostForms = 8, kMostColumns = 32;
constexpr std::size_t kFirstCore = 256;  // bricks; a larger core is slower, but proves more
constexpr double kFirstLeafWork = 1e7;

// Among equal bounds the oldest goes first, so that each leaf and each limit gets its turn.
constexpr auto kIsLater = [](const auto& a, const auto& b) {
  return a.bound != b.bound ? a.bound > b.bound : a.number > b.number;
};

// Of the form on the sum of all copies of the relaxation.
Rational value_of(PointView form, const Problem& problem, const Relaxation& relaxation) {
  const Costs weights{form.data()};
  Integer whole;
  for (int i = 0; i < problem.size(); ++i) {
    whole += weights.of(problem.slice(relaxation.lagrangian.x, i)) * problem.bricks[i].count;
  }
  Rational sum = whole;
  for (const Share& share : relaxation.mixture) {
    const Integer counted =
        share.is_ray ? 0 : weights.of(problem.slice(relaxation.lagrangian.x, share.brick));
    sum += share.weight * (weights.of(share.point) - counted);
  }
  return sum;
}

}  // namespace

SumSearch::SumSearch(Run& run, const Relaxation& root, Solver solver)
    : run_(run), root_(root), solver_(solver) {
  const Problem& whole = run.whole;
  if (whole.size() < 2 || whole.bricks[0].width() > kMostColumns ||
      whole.rows() + kMostForms > kMostTableRows)
    return;
  const Matrix& A1 = *whole.bricks[0].A1;
  const Shape& shape = *whole.bricks[0].oracle->region().shape;
  const auto is_alike = [&](const Brick& brick) {
    return brick.A1 == &A1 && brick.oracle->region().shape == &shape;
  };
  if (shape.A2->rows() > kMostColumns || !ranges::all_of(whole.bricks, is_alike)) return;
  forms_ = sum_forms(A1, whole.frame->sense, shape, kMostForms);
  for (int count = 0; count <= static_cast<int>(forms_.size()); ++count) {
    Matrix& block = blocks_.emplace_back(whole.rows() + count);
    for (int k = 0; k < A1.columns(); ++k) {
      for (const auto& [row, value] : A1.column(k)) block.add(row, value);
      for (int j = 0; j < count; ++j) block.add(whole.rows() + j, forms_[j][k]);
      block.end_column();
    }
  }
}

void SumSearch::choose_core() {
  const std::size_t size = core_ ? 4 * core_->names.size() : kFirstCore;
  const Integer& bound = *run_.incumbent.bound();
  const Core& core = core_.emplace(run_.whole, root_.lagrangian, size, bound, run_.context.control);
  open_.clear();
  frames_.clear();
  push(
      {{}, Sense::equal, bound - core.outside_cost, root_.lagrangian.prices.approximate(), core.x});
}

std::optional<Integer> SumSearch::cutoff() const {
  std::optional<Integer> top = run_.incumbent.ceiling();
  if (core_->limit) top = std::min(top.value_or(*core_->limit), *core_->limit);
  return top ? std::optional(*top - core_->outside_cost) : std::nullopt;
}

Problem SumSearch::problem_of(const Node& node) {
  Problem problem = core_->problem;
  for (Brick& brick : problem.bricks) brick.A1 = &blocks_[node.values.size()];
  problem.rhs.insert(problem.rhs.end(), node.values.begin(), node.values.end());
  std::vector<Sense> senses = core_->problem.frame->sense;
  senses.resize(problem.rows(), Sense::equal);
  if (!node.values.empty()) senses.back() = node.last;
  problem.frame = &frames_
                       .try_emplace({node.values.size(), node.last}, senses, problem.bricks,
                                    run_.context.control)
                       .first->second;
  return problem;
}

WarmStart SumSearch::start_of(const Node& node, const Problem& problem) {
  std::vector<double> prices = node.prices;
  prices.resize(problem.rows());
  return {Prices::near(*problem.frame, prices), {}, node.x};
}

void SumSearch::push(Node node) {
  node.number = ++made_;
  open_.push_back(std::move(node));
  ranges::push_heap(open_, kIsLater);
}

// A limit gives up its first value, and a node without one splits on the next form.
void SumSearch::split(Node node, const Problem& problem) {
  const Relaxation relaxation =
      relax(problem, start_of(node, problem), {.cutoff = cutoff()}, run_.context);
  if (relaxation.verdict == Verdict::cut_off || relaxation.verdict == Verdict::infeasible) return;
  if (relaxation.verdict != Verdict::solved) throw std::logic_error("a node has no bound");
  const Lagrangian& lagrangian = relaxation.lagrangian;
  node.bound = std::max(node.bound, *lagrangian.bound());
  node.prices = lagrangian.prices.approximate();
  node.x = std::make_shared<std::vector<Int>>(lagrangian.x);
  if (node.last != Sense::equal) {
    // At the same prices, moving the limit by one raises L by its price.
    Node further = node;
    further.values.back() += static_cast<int>(node.last);
    further.bound =
        std::max(node.bound, ceil_div(lagrangian.total + magnitude(lagrangian.prices.values.back()),
                                      lagrangian.prices.denominator));
    push(std::move(further));
    node.last = Sense::equal;
  }
  if (node.values.size() == forms_.size()) return push(std::move(node));
  node.values.push_back(value_of(forms_[node.values.size()], problem, relaxation).floor());
  node.last = Sense::at_most;
  push(node);
  node.values.back() += 1;
  node.last = Sense::at_least;
  push(std::move(node));
}

void SumSearch::solve_leaf(Node node, const Problem& problem) {
  Incumbent own({.cutoff = cutoff()});
  node.work = std::max(kFirstLeafWork, 4 * node.work);
  run_limited(run_, problem, own, node.work, [&](Run& leaf) {
    leaf.context.keep_only(
        {Technique::tables, Technique::branch_and_price, Technique::feasibility, Technique::dive});
    solver_(leaf, start_of(node, problem));
  });
  if (own.solution()) run_.incumbent.offer(run_.whole, core_->restore(*own.solution(), 1), "sums");
  if (own.is_done()) return;
  node.bound = std::max(node.bound, own.bound().value_or(node.bound));
  push(std::move(node));
}

bool SumSearch::run(double work) {
  if (forms_.empty()) return false;
  Incumbent& incumbent = run_.incumbent;
  Control& control = run_.context.control;
  for (const double end = control.work() + work; !incumbent.is_done();) {
    while (open_.empty() || (core_->limit && *core_->limit < *incumbent.bound())) choose_core();
    if (static_cast<double>(open_.size() * (8 * core_->problem.start.back() + 1000)) >
        control.memory_bytes() / 8)
      return false;
    if (control.work() >= end) return true;
    ranges::pop_heap(open_, kIsLater);
    Node node = std::move(open_.back());
    open_.pop_back();
    ++run_.statistics.nodes;
    control.poll(30'000);
    const Problem problem = problem_of(node);
    const bool is_leaf = node.values.size() == forms_.size() && node.last == Sense::equal;
    is_leaf ? solve_leaf(std::move(node), problem) : split(std::move(node), problem);

    const std::optional<Integer> top = cutoff();
    if (top && !open_.empty() && open_.front().bound > *top) open_.clear();
    if (!open_.empty()) {
      incumbent.prove(open_.front().bound + core_->outside_cost, "sums");
    } else if (top) {
      incumbent.prove(*top + 1 + core_->outside_cost, "sums");
    } else {
      incumbent.prove_exhausted("sums");
    }
  }
  return false;
}

}  // namespace nfold
