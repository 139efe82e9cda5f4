// An Exact as Python's int or Fraction, and many of them as one object that stays in the core.
#pragma once

#include "bindings/numbers.hpp"
#include "decomposition/decimals.hpp"

PYBIND11_MAKE_OPAQUE(nfold::decomposition::Rationals)

// An infinity comes out as None.
template <>
struct pybind11::detail::type_caster<nfold::decomposition::Exact> {
  PYBIND11_TYPE_CASTER(nfold::decomposition::Exact, const_name("int | Fraction"));

  bool load(handle source, bool) {
    if (PyIndex_Check(source.ptr())) {
      value = source.cast<nfold::Integer>();
      return true;
    }
    if (!hasattr(source, "denominator")) return false;
    value = {source.attr("numerator").cast<nfold::Integer>(),
             source.attr("denominator").cast<nfold::Integer>()};
    return true;
  }

  static handle cast(const nfold::decomposition::Exact& number, return_value_policy, handle) {
    if (!number.is_finite()) return none().release();
    if (number.is_whole()) return pybind11::cast(number.top()).release();
    return module_::import("fractions").attr("Fraction")(number.top(), number.bottom()).release();
  }
};

namespace nfold::decomposition {

// Of int64 if all are whole and within kLargest, and else of ints and Fractions.
pybind11::object array_of(const Rationals& numbers);

// As a list, with None for an infinity.
pybind11::list listed(const Rationals& numbers);

inline void require_argument(bool holds) {
  if (!holds) throw std::invalid_argument("the arguments do not match");
}

}  // namespace nfold::decomposition
