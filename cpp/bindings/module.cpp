#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
  module.doc() = "The private C++ core of nfold.";
  nfold::bind_control(module);
  nfold::bind_model(module);
  nfold::bind_solve(module);
  nfold::bind_plans(module);
  nfold::bind_exhaustive(module);
  nfold::bind_local_search(module);
  nfold::bind_rationals(module);
  nfold::bind_decomposition(module);
  nfold::bind_formats(module);
  nfold::bind_bounds(module);
  nfold::bind_mcip(module);
  nfold::bind_restoring(module);
  nfold::bind_lemmas(module);
}
