#include "mcip/placement.hpp"

#include <algorithm>
#include <queue>
#include <tuple>

namespace nfold::mcip {
namespace {

constexpr int kPasses = 4;  // more hardly evens the loads further

template <class T>
using LeastFirst = std::priority_queue<T, std::vector<T>, std::greater<T>>;

struct Slots {
  Point modules;             // the longest first
  Point machines;            // of the slots, in the order of the modules
  std::vector<double> held;  // by each slot
  double room = 0;
};

// Gives the longest modules the slots of the least load. That makes rounding errors cancel.
void match(Slots& group, std::span<const double> length, std::vector<double>& load, Point& count) {
  for (std::size_t k = 0; k < group.machines.size(); ++k) {
    load[group.machines[k]] += group.room - group.held[k];
    ++count[group.machines[k]];
  }
  std::vector<std::tuple<double, Int, Int>> all;
  for (const Int machine : group.machines) {
    if (count[machine]) all.emplace_back(load[machine], machine, std::exchange(count[machine], 0));
  }
  LeastFirst<std::tuple<double, Int, Int>> lightest({}, std::move(all));
  for (std::size_t k = 0; k < group.machines.size(); ++k) {
    const auto [least, machine, slots] = lightest.top();
    lightest.pop();
    group.machines[k] = machine;
    group.held[k] = k < group.modules.size() ? length[group.modules[k]] : 0;
    load[machine] += group.held[k] - group.room;
    if (slots > 1) lightest.emplace(load[machine], machine, slots - 1);
  }
}

}  // namespace

// Colours the intervals. In order of time, they open a machine only when all are busy.
std::vector<Configuration> in_layers(const std::vector<Use>& uses) {
  std::vector<Group> groups;
  for (const Use& use : uses) groups.insert(groups.end(), use.times, use.group());
  ranges::stable_sort(groups, {}, &Group::start);
  std::vector<std::map<Group, Int>> machines;
  LeastFirst<std::pair<Int, std::size_t>> free_from;
  for (const Group& group : groups) {
    if (free_from.empty() || free_from.top().first > group.start)
      free_from.emplace(0, machines.size()), machines.emplace_back();
    const std::size_t machine = free_from.top().second;
    free_from.pop();
    free_from.emplace(group.start + group.room, machine);
    ++machines[machine][group];
  }
  std::vector<Configuration> found;
  std::map<std::map<Group, Int>, std::size_t> known;
  for (const auto& slots : machines) {
    const auto [place, is_new] = known.try_emplace(slots, found.size());
    if (is_new) found.push_back({slots, 0});
    ++found[place->second].times;
  }
  return found;
}

Placement::Placement(std::vector<Use> uses, const std::vector<Configuration>& configurations) {
  std::vector<std::pair<int, std::size_t>> order;
  for (const Use& use : uses) order.emplace_back(use.owner, order.size());
  ranges::sort(order);
  modules_.reserve(uses.size());
  for (const auto& [owner, k] : order) {
    const Int times = std::exchange(uses[k].times, 1);
    if (times > 1) modules_.insert(modules_.end(), times - 1, uses[k]);
    if (times > 0) modules_.push_back(std::move(uses[k]));
  }
  for (const auto& [slots, times] : configurations) {
    for (const auto& [group, count] : slots) {
      Point& own = slots_[group];
      for (Int k = 0; k < times; ++k) own.insert(own.end(), count, machines_ + k);
    }
    machines_ += times;
  }
}

Point Placement::assign(std::span<const double> length, Int machines) const {
  assert(length.size() >= modules_.size());
  machines = std::max<Int>({1, machines, machines_});
  std::map<Group, Slots> groups;
  std::vector<double> load(machines);
  for (Int k = 0; k < std::ssize(length); ++k)
    groups[k < std::ssize(modules_) ? modules_[k].group() : Group{0}].modules.push_back(k);
  for (const auto& [group, slots] : slots_) {
    Slots& own = groups[group];
    own.machines = slots;
    own.held.assign(slots.size(), own.room = static_cast<double>(group.room));
    for (const Int machine : slots) load[machine] += own.room;
  }
  for (auto& [group, own] : groups)
    ranges::stable_sort(own.modules, [&](Int a, Int b) { return length[a] > length[b]; });
  Point count(machines), machine_of(length.size());
  for (int pass = 0; pass < kPasses; ++pass) {
    for (auto& [group, own] : groups) match(own, length, load, count);
  }
  LeastFirst<std::pair<double, Int>> lightest;
  for (Int machine = 0; machine < machines; ++machine) lightest.emplace(load[machine], machine);
  for (const auto& [group, own] : groups) {
    for (std::size_t k = 0; k < own.modules.size(); ++k) {
      if (k < own.machines.size()) {
        machine_of[own.modules[k]] = own.machines[k];
        continue;
      }
      const auto [least, machine] = lightest.top();
      lightest.pop();
      lightest.emplace(least + length[own.modules[k]], machine_of[own.modules[k]] = machine);
    }
  }
  return machine_of;
}

}  // namespace nfold::mcip
