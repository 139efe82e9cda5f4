#include "bindings/bindings.hpp"
#include "bindings/times.hpp"
#include "scheduling/proving/attainable.hpp"
#include "scheduling/proving/exact_search.hpp"
#include "scheduling/proving/formulas.hpp"

namespace py = pybind11;

namespace nfold {

void bind_exhaustive(py::module_& module) {
  using namespace scheduling;
  module.def("longest_job_bound", &longest_job_bound, WithoutGil());
  module.def("by_forced_setups", &by_forced_setups, WithoutGil());
  module.def("by_whole_loads", &by_whole_loads, WithoutGil());
  module.def("by_longest_jobs", &by_longest_jobs, WithoutGil());
  module.def("by_bin_packing", &by_bin_packing, WithoutGil());
  // Threads share one of these, so it keeps the interpreter's lock.
  py::class_<Attainable>(module, "Attainable")
      .def(py::init<const Jobs&>(), py::keep_alive<1, 2>())
      .def("round_up", &Attainable::round_up);
  py::class_<ExactSearch>(module, "ExactSearch")
      .def_static("of", &ExactSearch::of, py::keep_alive<0, 2>())
      .def("fits", &ExactSearch::fits, WithoutGil())
      .def_property_readonly("plan", [](const ExactSearch& search) { return search.plan; })
      .def_readonly("is_short", &ExactSearch::is_short);
}

}  // namespace nfold
