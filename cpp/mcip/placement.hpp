// Puts modules into the slots of the machines, with loads as even as the slots allow.
#pragma once

#include <map>
#include <vector>

#include "mcip/objects.hpp"

namespace nfold::mcip {

// How many slots a machine has of each group, and how many machines are like that.
struct Configuration {
  std::map<Group, Int> slots;
  Int times;
};

// The configurations of modules on a time line, on as few machines as possible.
std::vector<Configuration> in_layers(const std::vector<Use>& uses);

// A solution with an entry for each module and each slot.
class Placement {
 public:
  Placement(std::vector<Use> uses, const std::vector<Configuration>& configurations);

  const std::vector<Use>& modules() const { return modules_; }  // in the order of their objects

  // The machine of each module, among at least so many. `length` is each module's size before
  // rounding, and may go on with things that need no slot. Those go where the load is least.
  Point assign(std::span<const double> length, Int machines) const;

 private:
  std::vector<Use> modules_;
  std::map<Group, Point> slots_;  // their machines
  Int machines_ = 0;
};

}  // namespace nfold::mcip
