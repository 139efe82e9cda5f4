// Column generation: maximises L(π) by turns of the master LP and a pass over the bricks.
//
// The master holds each point as its difference from the brick's first point, at its reduced cost
// under the first prices. Its numbers are therefore small when the start is good, however large
// the data. The artificial columns keep its prices in a box around the best ones so far.
#pragma once

#include <functional>
#include <optional>

#include "master/master.hpp"
#include "relaxation/lagrangian.hpp"

namespace nfold {

// Some copies of a brick at a point, or a multiple of a ray.
struct Share {
  int brick;
  Point point;
  Rational weight;
  bool is_ray = false;
  int column = -1;  // in the master
};

enum class Verdict {
  solved,
  cut_off,     // L is above the cutoff; exact
  infeasible,  // L is positive with the costs ignored; exact
  unbounded,   // there is a ray if there is a solution; exact only with Rational
  boxed,       // the prices want to leave their box
  stalled,     // floating point failed
};

// A goal with no more growths than this asks for rough prices only.
constexpr int kGrowthsInSample = 2;

struct Goal {
  std::optional<Integer> cutoff = {};  // stop once L is above this
  std::optional<Integer> enough = {};  // stop once a mixture costs at most this
  int most_passes = 1 << 30;           // stop after so many, once there is a mixture
  int most_growths = 1 << 30;          // of the box
  std::function<void(const Lagrangian&)> on_lagrangian = {};
  std::function<void()> meanwhile = {};    // is called while it takes long between two of those
  std::function<bool()> is_feasible = {};  // asked whether that is known already
  std::size_t keeps_columns = 0;           // in the Relaxation
  bool is_for_tables = true;               // then long ties are made exact
  // Asked for the best bound so far. Once a mixture costs no more than that, it cannot rise.
  std::function<std::optional<Integer>()> bound = {};

  bool is_met_by(double cost) const {
    const std::optional<Integer> top = std::max(enough, bound ? bound() : std::nullopt);
    return top && cost <= top->approximate() + 1e-7;
  }
};

template <class N>
class ColumnGeneration {
 public:
  // `start` is priced, and `radius` says how far the prices are expected to move.
  ColumnGeneration(Problem problem, Lagrangian start, double radius, Context& context);

  void offer(int brick, PointView point, bool is_ray = false);  // a column to try
  Verdict run(const Goal& goal);

  // Fixes copies at the point of a share, or frees them again if negative.
  void take(const Share& share, Int copies);

  const Problem& problem() const { return problem_; }
  double objective() const;  // of the mixture

  // The last pass, with every brick at the point that most of its copies take.
  Lagrangian& lagrangian();

  // The shares of the bricks that have more than one, by brick. A brick's weights sum to its count.
  std::vector<Share> mixture() const;

  // The points of least reduced cost in the master.
  std::vector<Share> cheapest_columns(std::size_t most);

  // After "unbounded": the shares of the direction.
  std::vector<Share> endless_direction() const;

 private:
  struct Source {
    int brick;  // -1 for a slack or an artificial column
    bool is_ray;
  };

  N number(const Integer& top, const Integer& bottom = 1) const;
  double gain_of(const Lagrangian& lagrangian) const;
  void place_box();
  bool add(int brick, PointView point, bool is_ray, bool must_improve);
  int add_improving_columns();
  Prices prices_at(const std::vector<N>& offset, bool is_masters) const;
  Verdict test_feasibility(const Goal& goal);
  std::optional<Verdict> solve_master(const Goal& goal);
  std::vector<N> price(double trust, bool wants_others);
  std::optional<Verdict> grow_box(int growths, double factor, const Goal& goal);
  Share share(int column, const N& weight) const;

  Problem problem_;
  Context& context_;
  Lagrangian lagrangian_;
  const Prices first_prices_;
  const std::vector<Int> first_x_;
  Integer first_total_;
  Weigher weigher_;
  Master<N> master_;
  std::vector<Source> sources_;  // of each column
  Matrix points_{0};             // of each column, less the brick's first point
  std::vector<int> slack_;       // the column of each row, or -1

  double radius_;
  std::vector<N> centre_;  // of the box, less the first prices
  std::optional<double> centre_gain_, radius_before_takes_;

  std::vector<Integer> image_;
  std::vector<int> touched_;
  Terms<N> terms_;
};

}  // namespace nfold
