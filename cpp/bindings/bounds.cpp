// The bounds of mcip/, for the exact jobs of scheduling/.
#include <map>

#include "bindings/bindings.hpp"
#include "bindings/times.hpp"
#include "mcip/grids.hpp"
#include "mcip/time_line.hpp"
#include "mcip/tree_cover.hpp"
#include "scheduling/proving/rounding.hpp"
#include "scheduling/restoring/visits.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

using namespace scheduling;
using mcip::TimeLine;
using mcip::TreeCover;

// Goes on for about so much work, or until the search has its answer.
template <class Search>
std::optional<bool> advance_for(Search& search, double work, Control& control) {
  const double end = control.work() + work;
  while (const auto answer = unless_stopped([&] { return search.advance(control); })) {
    if (*answer || control.work() >= end) return *answer;
  }
  return std::nullopt;
}

// What the jobs lose in rounding needs only room.
TimeLine* make_time_line(const Jobs& jobs, const Ratio& unit, int layers, int stretches,
                         bool branches) {
  std::map<std::pair<int, int>, Int> counts;
  Time fluid = jobs.total * TimeLine::kFluidPerLayer * unit.bottom / unit.top;
  for (const JobInUnits& job : rounded_jobs(jobs, unit, layers, false)) {
    if (job.work > 0) ++counts[{job.setup, static_cast<int>(job.work)}];
    fluid -= (job.setup + job.work) * TimeLine::kFluidPerLayer;
  }
  std::vector<TimeLine::Kind> kinds;
  for (const auto& [kind, count] : counts) kinds.push_back({kind.first, kind.second, count});
  return new TimeLine(std::move(kinds), fluid.narrow(), jobs.machines_for_whole_jobs(), layers,
                      stretches, branches);
}

// As in docs/checking.md.
py::dict certificate_of(const TimeLine& line) {
  using namespace py::literals;
  py::list tree;
  for (const auto& [kind, copy, moment, prices] : line.proof()) {
    if (kind < 0) {
      tree.append(py::dict("prices"_a = prices));
    } else {
      const TimeLine::Kind& own = line.kinds()[kind];
      const std::vector<int> job{own.setup, own.setup + own.work, copy};
      tree.append(py::dict("job"_a = job, "moment"_a = moment));
    }
  }
  return py::dict("stretches"_a = line.stretch_of_layer(), "tree"_a = tree);
}

struct Cover {
  std::vector<int> kept;  // the jobs that take at least a unit
  TreeCover trees;
};

Cover* make_cover(const Jobs& jobs, const Ratio& unit, int units, bool is_for_a_bound,
                  const std::map<int, double>& known, const std::vector<double>& sizes,
                  const std::vector<double>& markup, std::uint64_t seed) {
  std::vector<int> kept;
  std::vector<mcip::CutJob> cut;
  std::vector<double> prices;
  for (int j = 0; const JobInUnits& job : rounded_jobs(jobs, unit, units, !is_for_a_bound)) {
    if (const auto price = known.find(j); job.work > 0) {
      kept.push_back(j), cut.push_back({job.setup, job.work, job.most_pieces});
      const bool is_known = price != known.end() && price->second > 0;
      prices.push_back(is_known ? price->second : guess_price(cut.back(), units, sizes, markup));
    }
    ++j;
  }
  using Shape = mcip::TreePricer::Shape;
  const Shape shape = jobs.model == Cutting::preemptive ? Shape::path : Shape::tree;
  return new Cover{kept,
                   {cut, units, jobs.m, is_for_a_bound ? Shape::relaxed : shape, prices, seed}};
}

void bind_tree_cover(py::module_& module) {
  py::class_<Cover>(module, "TreeCover")
      .def(py::init(&make_cover))
      .def(
          "fits",
          [](Cover& cover, double work, Control& control) {
            return advance_for(cover.trees, work, control);
          },
          WithoutGil())
      .def("prices",
           [](const Cover& cover) {
             std::map<int, double> prices;
             for (const int job : cover.kept)
               prices.emplace(job, cover.trees.prices()[prices.size()]);
             return prices;
           })
      .def("weights",
           [](const Cover& cover) {
             return std::vector<Int>(cover.trees.weights().begin() + 1,
                                     cover.trees.weights().end());
           })
      .def("plan", [](const Cover& cover, const Jobs& jobs) {
        std::vector<Visit> visits;
        for (int first = 0; const mcip::Tree& tree : cover.trees.fixed()) {
          for (const auto& [job, machine] : tree.visits) visits.push_back({job, first + machine});
          first += tree.machines + 1;
        }
        return balanced(jobs, std::move(visits), std::vector<Int>(jobs.size()));
      });
}

auto fit_grid(const Jobs& jobs, const Ratio& T, int rows, int step, int job_grain,
              double small_setup, bool is_for_a_bound, bool job_rows) {
  mcip::Shares shares{jobs.approximate(jobs.p), jobs.approximate(jobs.s), jobs.classes,
                      jobs.model == Cutting::classes, jobs.model == Cutting::splittable};
  const double target = jobs.approximate(T.top, T.bottom);
  for (auto* times : {&shares.p, &shares.s}) {
    for (double& time : *times) time /= target;
  }
  const mcip::GridDetails grid =
      mcip::fit_grid(shares, {rows, step, job_grain, small_setup, is_for_a_bound, job_rows});
  return std::tuple(grid.grain, grid.setup_grain, grid.job_grain, grid.tiny_job, grid.fluid,
                    grid.whole);
}

}  // namespace

void bind_bounds(py::module_& module) {
  bind_tree_cover(module);
  py::class_<TimeLine>(module, "TimeLine")
      .def(py::init(&make_time_line))
      .def("refutes", &advance_for<TimeLine>, WithoutGil())
      .def("certificate", &certificate_of);
  module.def("fit_grid", &fit_grid, WithoutGil());
}

}  // namespace nfold
