// Each file of this folder adds its names to the one private module, nfold._core.
#pragma once

#include <pybind11/pybind11.h>

#include "support/control.hpp"

namespace nfold {

const char* stop_name(Stop reason);

void bind_control(pybind11::module_& module);
void bind_model(pybind11::module_& module);
void bind_solve(pybind11::module_& module);
void bind_plans(pybind11::module_& module);
void bind_exhaustive(pybind11::module_& module);
void bind_local_search(pybind11::module_& module);
void bind_rationals(pybind11::module_& module);
void bind_decomposition(pybind11::module_& module);
void bind_formats(pybind11::module_& module);
void bind_bounds(pybind11::module_& module);
void bind_mcip(pybind11::module_& module);
void bind_restoring(pybind11::module_& module);
void bind_lemmas(pybind11::module_& module);

}  // namespace nfold
