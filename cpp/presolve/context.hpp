// What every part of a search needs, and the account that it keeps of its work.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string_view>

#include "pricing/core/oracle.hpp"

namespace nfold {

// The searches, and the steps that they may do without.
enum class Technique {
  relaxation,
  augmentation,
  tables,
  local_search,
  greedy,
  dive,
  columns,
  neighbourhood,
  feasibility,
  sums,
  transposed,
  unfolded,
  halves,
  branch_and_cut,
  lagrangian_tree,
  branch_and_price,
  row_rounding,
  fixing,
  cuts,
  counting,
  pairs,
  core,
};
constexpr const char* kTechniqueNames[] = {
    "relaxation", "augmentation",   "dynamic program", "local search", "greedy",       "dive",
    "columns",    "neighbourhood",  "feasibility",     "sums",         "transposed",   "unfolded",
    "halves",     "branch and cut", "Lagrangian tree", "branching",    "rounded rows", "fixing",
    "cuts",       "counting",       "pairs",           "core"};

constexpr const char* name_of(Technique technique) {
  return kTechniqueNames[static_cast<int>(technique)];
}

struct Effort {
  double work = 0;
  Int calls = 0, solutions = 0, bounds = 0;

  Effort& operator+=(const Effort& other) {
    work += other.work;
    calls += other.calls;
    solutions += other.solutions;
    bounds += other.bounds;
    return *this;
  }
};

struct OracleEfforts {
  std::array<Effort, std::size(kOracleNames)> of_kind;

  void record(const Oracle& oracle, Int work) {
    Effort& own = of_kind[static_cast<int>(oracle.kind())];
    own.work += static_cast<double>(work);
    ++own.calls;
  }
  OracleEfforts& operator+=(const OracleEfforts& other) {
    for (std::size_t kind = 0; kind < of_kind.size(); ++kind) of_kind[kind] += other.of_kind[kind];
    return *this;
  }
};

struct MasterLp;

struct Context {
  Control control;
  Kernel kernel;
  std::uint64_t seed;
  std::function<void(MasterLp)> on_master = {};  // sees each master that is solved in doubles
  std::uint32_t switched_off = 0;                // a bit for each technique
  std::shared_ptr<OracleEfforts> oracles = std::make_shared<OracleEfforts>();

  bool uses(Technique technique) const {
    return !(switched_off >> static_cast<int>(technique) & 1);
  }
  void switch_off(Technique technique) { switched_off |= 1u << static_cast<int>(technique); }
  void keep_only(std::initializer_list<Technique> searches) {
    std::uint32_t others = (1u << static_cast<int>(Technique::row_rounding)) - 1;
    for (const Technique search : searches) others &= ~(1u << static_cast<int>(search));
    switched_off |= others;
  }

  // For another thread.
  Context fork() const { return {control.fork(), kernel, seed, {}, switched_off}; }
};

}  // namespace nfold
