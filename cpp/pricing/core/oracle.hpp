// The points of a brick, and the questions that the solver asks about them.
#pragma once

#include <memory>
#include <vector>

#include "pricing/core/kernels.hpp"
#include "program/region.hpp"
#include "support/control.hpp"

namespace nfold {

// linear·x + quadratic·x². V is Integer, or double when the caller has made sure that every sum of
// these terms within an oracle's bounds is a whole number below 2^52. So both are exact.
template <class V>
struct Objective {
  const V* linear = nullptr;
  const V* quadratic = nullptr;         // may be missing; never negative
  Kernel kernel = nullptr;              // lists of points need one
  Control* control = nullptr;           // an oracle that searches needs one
  double patience = Control::kNoLimit;  // the work after which it may settle for a weaker answer

  V term(int k, Int x) const {
    return (quadratic ? linear[k] + quadratic[k] * V(x) : linear[k]) * V(x);
  }
  V of(PointView x) const {
    V sum = 0;
    if (std::is_same_v<V, double> && !quadratic) {
      for (std::size_t k = 0; k < x.size(); ++k) sum += linear[k] * V(x[k]);
      return sum;
    }
    for (std::size_t k = 0; k < x.size(); ++k) {
      if (x[k] != 0) sum += term(static_cast<int>(k), x[k]);
    }
    return sum;
  }
};

template <class V>
struct Minimum {
  V value = 0;        // no point is below it
  double margin = 0;  // every other point that the oracle knows is worse by at least this
  Int work = 0;
  Point ray = {};  // if not empty, the objective falls without end along it
  V doubt = 0;     // how far x is above the value, if the patience ran out
};

// A direction in which a point can move `room` times, each of which costs at least `cost`.
struct Step {
  Point direction;
  Integer cost;
  Int room;
};

enum class OracleKind { list, knapsack, path, diagram, vertices, graver, flow, branching, nested };
constexpr const char* kOracleNames[] = {"list",         "knapsack table",   "path table",
                                        "diagram",      "vertex diagram",   "Graver walk",
                                        "network flow", "branch and bound", "nested solve"};

class Oracle {
 public:
  virtual ~Oracle() = default;

  const Region& region() const { return region_; }
  int width() const { return region_.width(); }
  PointView any_point() const { return any_point_; }

  // A wide oracle takes only Integer objectives, and may have rays.
  bool is_wide() const { return is_wide_; }
  OracleKind kind() const { return kind_; }
  // Whether it answers soon and leaves the Control alone, so that a side thread may ask.
  bool is_shareable(double patience) const {
    constexpr double kShortPatience = 5e6;
    return kind_ < OracleKind::branching ||
           (kind_ == OracleKind::branching && patience <= kShortPatience);
  }
  // If not, it knows a best point for every objective, but its margins prove nothing.
  bool knows_all_points() const { return kind_ != OracleKind::vertices; }
  // Whether it takes a quadratic objective even if its bricks have none.
  virtual bool takes_any_squares() const { return false; }
  virtual std::size_t bytes() const { return 0; }

  // Replaces x, a point of the oracle, by a best point. x stays if it is one. `others`, if given,
  // may receive more good points.
  virtual Minimum<double> minimize(const Objective<double>& objective, std::span<Int> x,
                                   std::vector<Point>* others) const;
  virtual Minimum<Integer> minimize(const Objective<Integer>& objective, std::span<Int> x,
                                    std::vector<Point>* others) const = 0;

  // Appends the points of value <= limit, given one of them, `best`. Returns false if it gave up,
  // which it does after about `most` points.
  virtual bool points_up_to(const Objective<double>& objective, PointView best, double limit,
                            std::size_t most, std::vector<Point>& points) const;
  virtual bool points_up_to(const Objective<Integer>& objective, PointView best,
                            const Integer& limit, std::size_t most,
                            std::vector<Point>& points) const = 0;

  // Appends steps such that each point that is worse than `best` by some c <= budget is `best` plus
  // a sum of steps within their room whose costs add up to at most c. False if it knows none.
  virtual bool steps_up_to(const Objective<Integer>& /*objective*/, PointView /*best*/,
                           const Integer& /*budget*/, std::vector<Step>& /*steps*/) const {
    return false;
  }

 protected:
  Oracle(OracleKind kind, Region region) : region_(std::move(region)), kind_(kind) {}

  Region region_;
  Point any_point_;
  OracleKind kind_;
  bool is_wide_ = false;
};

inline Minimum<double> Oracle::minimize(const Objective<double>&, std::span<Int>,
                                        std::vector<Point>*) const {
  throw std::logic_error("a wide oracle needs an Integer objective");
}

inline bool Oracle::points_up_to(const Objective<double>&, PointView, double, std::size_t,
                                 std::vector<Point>&) const {
  throw std::logic_error("a wide oracle needs an Integer objective");
}

using OraclePtr = std::shared_ptr<const Oracle>;

// What an attempt to build one kind of oracle came to.
struct Attempt {
  OraclePtr oracle;
  bool is_empty = false;  // proven to have no point

  bool settles() const { return oracle || is_empty; }
};

// Lets an oracle answer for both number types with the templates `find_minimum` and `find_points`.
template <class Derived>
class OracleOf : public Oracle {
 public:
  Minimum<double> minimize(const Objective<double>& objective, std::span<Int> x,
                           std::vector<Point>* others) const override {
    return self().find_minimum(objective, x, others);
  }
  Minimum<Integer> minimize(const Objective<Integer>& objective, std::span<Int> x,
                            std::vector<Point>* others) const override {
    return self().find_minimum(objective, x, others);
  }
  bool points_up_to(const Objective<double>& objective, PointView, double limit, std::size_t most,
                    std::vector<Point>& points) const override {
    return self().find_points(objective, limit, points.size() + most, points);
  }
  bool points_up_to(const Objective<Integer>& objective, PointView, const Integer& limit,
                    std::size_t most, std::vector<Point>& points) const override {
    return self().find_points(objective, limit, points.size() + most, points);
  }

 protected:
  using Oracle::Oracle;

 private:
  const Derived& self() const { return static_cast<const Derived&>(*this); }
};

}  // namespace nfold
