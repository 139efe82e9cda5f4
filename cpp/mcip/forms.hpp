// Turns basic objects into bricks, each in the form that the solver prices fastest.
//
// A brick is a short list of choices, a knapsack, or a path through a network. Some forms let
// modules cover more than the object's values. That never helps, and `read` cuts the surplus off.
#pragma once

#include <functional>
#include <optional>

#include "mcip/objects.hpp"

namespace nfold::mcip {

// Global rows of an object's own, for a brick whose copies are its modules.
struct Cover {
  struct Entry {
    int variable, row;
    Int value;
  };
  std::vector<Entry> entries;
  Point demand;
  Point room;  // about how much one unit of each row takes
};

using Owners = std::vector<int>;  // equal objects

// Bricks that share their blocks. Brick i stands for owners[i].
struct Form {
  // One unit of the variable takes so much of a machine, from `start` on if there are layers.
  struct Part {
    int variable;
    Int size, start = 0;
  };

  std::vector<Owners> owners;
  Matrix A2{0};
  std::vector<Sense> senses;
  std::vector<Point> b2, upper;  // for each brick; one `upper` may stand for all
  std::vector<Part> parts;       // by variable
  // The modules of a point, given the values that are still uncovered.
  std::function<std::vector<Use>(PointView point, PointView left)> read;
  std::optional<Cover> cover;
  Int copies = 1;  // for each object
};

// What the forms need to know about the machines.
struct Frame {
  Int largest, layer;
  Int most_batches;  // of one class
};

// A class of equal jobs that fills more machines than this gets a global row, not a huge knapsack.
constexpr Int kMostMachinesInAKnapsack = 12;

// The same object, by a rule that is cheaper to price if there is one.
Object simplest(Object object, Int largest);

// Hands over the forms one by one.
void make_forms(const std::vector<Object>& objects, const Frame& frame,
                const std::function<void(Form)>& take);

// How large the program would be: upper estimates, in which shared blocks count once.
struct Effort {
  Integer rows, variables;
  Integer cells;  // of the tables that one round of pricing fills
};
Effort estimate(const std::vector<Object>& objects, const Rows& rows);

// How often a module can be of use to an object.
Int most_uses(const Module& module, PointView values, const std::vector<Sense>& senses);

// Numbers that are equal for two objects exactly if their modules follow one rule.
Point key_of_rule(const Object& object);

// Exactly one of so many variables is 1.
Form choice(Owners owners, int ways);

struct Arc {
  Int tail, head, weight;  // tail < head
};
// One unit flows from the first node to the last, and its weight is held against each total.
Form path(std::vector<Owners> owners, const std::vector<Arc>& arcs, Sense sense, PointView totals);

}  // namespace nfold::mcip
