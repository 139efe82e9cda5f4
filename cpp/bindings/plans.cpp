#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <array>
#include <optional>

#include "bindings/bindings.hpp"
#include "bindings/numbers.hpp"
#include "scheduling/exhaustive/whole_pieces.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

template <class Number>
std::optional<std::vector<std::vector<Number>>> pieces_unless_stopped(
    const std::vector<std::array<Number, 3>>& rows, int machines, const Number& T,
    Control& control) {
  std::vector<scheduling::CountedJob<Number>> jobs;
  for (const auto& row : rows) jobs.push_back({row[0], row[1], row[2]});
  try {
    return scheduling::place_pieces(jobs, machines, T, control);
  } catch (const Stopped&) {
    return std::nullopt;
  }
}

}  // namespace

void bind_plans(py::module_& module) {
  module.attr("MOST_MACHINES_FOR_PIECES") = scheduling::kMostMachinesForPieces;
  const py::call_guard<py::gil_scoped_release> without_gil{};
  module.def("place_pieces", &pieces_unless_stopped<std::int64_t>, without_gil);
  module.def("place_long_pieces", &pieces_unless_stopped<Integer>, without_gil);
}

}  // namespace nfold
