// Chooses the kind of oracle for a region.
#pragma once

#include <functional>
#include <unordered_map>

#include "pricing/core/oracle.hpp"
#include "pricing/diagrams/column_order.hpp"
#include "pricing/graver_basis.hpp"
#include "support/control.hpp"

namespace nfold {

class OracleFactory {
 public:
  // Must settle any region.
  using LastResort = std::function<Attempt(const Region&, Control&)>;

  OracleFactory(int global_rows, Control& control, LastResort last_resort)
      : global_rows_(global_rows), control_(control), last_resort_(std::move(last_resort)) {}

  // One for another thread. It reads what this one knows, which must not change meanwhile.
  OracleFactory fork(Control& control) const;

  // The oracle of each region, or nothing where it is empty. They share half of the memory.
  std::vector<OraclePtr> make_all(const std::vector<const Region*>& regions);

  // One that takes no time to make. The factory keeps nothing of the region's shape, nor when the
  // oracle is narrowed.
  OraclePtr make_searching(const Region& region) { return last_resort_(region, control_).oracle; }

  // The points of `oracle` within the narrower bounds of `region`, or nothing.
  OraclePtr narrow(const Oracle& oracle, Region region);

  // No oracle that was made so far is changed by a later one, so another thread may use them.
  void let_go() {
    for (auto& known : experience_) known.second.last_table = nullptr;
  }

  OraclePtr make(Region region);

 private:
  // What earlier regions of a shape have shown, so that hopeless attempts are not repeated.
  struct Experience {
    int failed_lists = 0;
    double unlistable_volume = 0;  // the logarithm of the last box that had too many points
    double graver_work = 0;        // the most that was spent in vain
    std::shared_ptr<const GraverBasis> graver;
    OraclePtr last_table;
  };

  Experience& experience_of(const Shape* shape);
  Attempt draw(const Region& region, double arcs, double bytes, bool only_vertices);
  void list_family(const std::vector<const Region*>& regions, std::span<const std::size_t> family,
                   double bytes_each, std::vector<Attempt>& attempts);
  Attempt list(const Region& region, double bytes);
  Attempt tabulate(const Region& region, double cells);
  Attempt walk(const Region& region, double most_work);
  Attempt choose(Region region, double bytes);

  int global_rows_, failed_diagrams_ = 0, failed_gravers_ = 0;
  Control& control_;
  LastResort last_resort_;
  const OracleFactory* parent_ = nullptr;
  Orders orders_;
  int misses_[2] = {};  // diagrams that were skipped or too large since the last one that was not
  std::unordered_map<const Shape*, Experience> experience_;
};

}  // namespace nfold
