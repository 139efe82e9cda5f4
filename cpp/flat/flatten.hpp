// From the bricks of a problem to one matrix, and back.
//
// With prices and a ceiling, only the points whose reduced cost fits in the gap matter. A brick
// that has one such point is left out. One that has few gets a variable for each, which makes the
// LP as strong as Dantzig-Wolfe's (Baldacci, Christofides and Mingozzi). Any other keeps its own
// rows.
#pragma once

#include "flat/flat.hpp"
#include "program/solution.hpp"
#include "relaxation/lagrangian.hpp"

namespace nfold {

class Flattened {
 public:
  struct Settings {
    const Lagrangian* lagrangian = nullptr;  // of the problem; must outlive the result
    std::optional<Integer> ceiling = {};
    double most_size = 0;  // in entries
    bool lists = true;
    bool counts = true;  // adds variables for how many are chosen and how many bricks are open
    // A relaxation: the copies of a brick are added up, rows and all. Nothing can be restored.
    bool sums_copies = false;
    const std::vector<std::vector<Point>>* points = nullptr;  // a restriction: those of each brick,
    // or none for its point in the Lagrangian
  };

  enum class Fault { none, too_large, impossible };

  Flattened(const Problem& problem, const Settings& settings, Context& context);

  Fault fault() const { return fault_; }
  const Flat& flat() const { return flat_; }
  Flat& flat() { return flat_; }
  const Integer& constant() const { return constant_; }  // is added to the flat program's cost

  Solution restore(PointView x) const;

  // The place of a solution if it has one. No brick may be counted.
  std::optional<Point> project(const Solution& solution) const;

 private:
  struct Piece {
    int brick, first;  // variable
    Int copies;        // that share the variables
    // If the variables count the copies at these. Of two points, the first takes what is left.
    std::vector<Point> points;
  };

  bool add(int index, const Settings& settings, Weigher* weigher, const Integer& budget,
           Context& context);
  bool add_points(int index, std::vector<Point> points);
  bool add_variables(int index, Int copies);
  void end_variable(Int lower, Int upper, Integer cost);
  bool bound_variables(const std::optional<Integer>& ceiling, Control& control);
  void add_counts();

  const Problem& problem_;
  const Lagrangian* lagrangian_;
  Fault fault_ = Fault::none;
  Flat flat_;
  Integer constant_;
  std::vector<Piece> pieces_;
  std::vector<int> left_out_;
  std::vector<Integer> image_;
  ImageSum outside_;
};

}  // namespace nfold
