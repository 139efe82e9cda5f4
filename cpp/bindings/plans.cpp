#include "bindings/bindings.hpp"
#include "bindings/times.hpp"
#include "scheduling/improving/rebalance.hpp"
#include "scheduling/local_search/layer_search.hpp"
#include "scheduling/proving/counted_jobs.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

using namespace scheduling;

void bind_counted_jobs(py::module_& module) {
  using Bundles = CountedJobs::Bundles;
  py::class_<Bundles>(module, "Bundles")
      .def_readonly("p", &Bundles::p)
      .def_readonly("s", &Bundles::s)
      .def_readonly("classes", &Bundles::classes)
      .def_readonly("loss", &Bundles::loss);
  py::class_<CountedJobs>(module, "CountedJobs")
      .def(py::init<const Jobs&, Times>(), py::keep_alive<1, 2>())
      .def_property_readonly("grain", &CountedJobs::grain)
      .def("round_up", [](const CountedJobs& jobs, const Ratio& value, bool strict,
                          const Ratio&) { return jobs.round_up(value, strict); })
      .def("bound", &CountedJobs::bound, WithoutGil())
      .def("too_long", &CountedJobs::too_long)
      .def("on_their_own", &CountedJobs::on_their_own, WithoutGil())
      .def("fitted", &CountedJobs::fitted, WithoutGil())
      .def("can_be_searched", &CountedJobs::can_be_searched)
      .def(
          "search",
          [](const CountedJobs& jobs, const Time& grains, Control& control) {
            return unless_stopped([&] { return jobs.search(grains, control); });
          },
          WithoutGil())
      .def("bundled", &CountedJobs::bundled, WithoutGil())
      .def("unbundled", &CountedJobs::unbundled, WithoutGil());
}

}  // namespace

void bind_plans(py::module_& module) {
  bind_counted_jobs(module);
  py::class_<LayerSearch>(module, "LayerSearch")
      .def(py::init([](const Jobs& jobs, std::uint64_t seed) {
        const double machines = jobs.machines_for_whole_jobs();
        return LayerSearch({jobs.approximate(jobs.p), jobs.approximate(jobs.s), machines}, seed);
      }))
      .def("begin", &LayerSearch::begin)
      .def("negotiate", &LayerSearch::negotiate, WithoutGil())
      .def_property_readonly("best_makespan", &LayerSearch::best_makespan)
      .def(
          "best",
          [](const LayerSearch& search, const Jobs& jobs) {
            return rebalanced(jobs, made_exact(jobs, search.best()));
          },
          WithoutGil());
}

}  // namespace nfold
