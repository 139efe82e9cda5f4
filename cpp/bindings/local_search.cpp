#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "bindings/times.hpp"
#include "scheduling/improving/annealer.hpp"
#include "scheduling/improving/finishing.hpp"
#include "scheduling/improving/rebalance.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

using namespace scheduling;

// Python raises the same exception in its own loops. To a caller, a limit on work is one on time.
void bind_stopped(py::module_& module) {
  static const py::handle type = py::exception<Stopped>(module, "Stopped").release();
  const py::cpp_function limit(
      [](const py::object& stop) -> py::object { return stop.attr("args")[py::int_(0)]; });
  type.attr("limit") = py::module_::import("builtins").attr("property")(limit);
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(thrown);
    } catch (const Stopped& stop) {
      const Stop reason = stop.reason == Stop::work_limit ? Stop::time_limit : stop.reason;
      py::set_error(type, stop_name(reason));
    }
  });
}

}  // namespace

void bind_local_search(py::module_& module) {
  bind_stopped(module);
  py::class_<Annealing>(module, "Annealing")
      .def("reheat", &Annealing::reheat)
      .def("squeeze", &Annealing::squeeze)
      .def("cool", &Annealing::cool, WithoutGil())
      .def("tidy", &Annealing::tidy, WithoutGil())
      .def_property_readonly("best_makespan", &Annealing::best_makespan);
  constexpr auto kInside = py::return_value_policy::reference_internal;
  py::class_<Annealer>(module, "Annealer")
      .def(py::init<const Jobs&, std::uint64_t>(), py::keep_alive<1, 2>())
      .def("start_greedily", &Annealer::start_greedily, WithoutGil())
      .def("start_from", &Annealer::start_from, WithoutGil())
      .def("search", &Annealer::search, kInside, WithoutGil())
      .def("fluid", &Annealer::fluid, kInside, WithoutGil())
      .def("follow_fluid", &Annealer::follow_fluid, WithoutGil())
      .def("best", &Annealer::best, WithoutGil());
  module.def("rebalanced", &rebalanced, WithoutGil());
  module.def("resequenced", &resequenced, WithoutGil());
  module.def("plain_plan", &plain_plan, WithoutGil());
  module.def("levelled", &levelled, WithoutGil());
  module.def("without_slivers", &without_slivers);
}

}  // namespace nfold
