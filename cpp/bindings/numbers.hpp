// Python's int as an Integer, and NumPy arrays as they are laid out.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <span>

#include "support/integer.hpp"

namespace nfold {

// Any strides are accepted, so a broadcast view is not copied.
using IntArray = pybind11::array_t<Int, 0>;
using FlatArray = pybind11::array_t<Int, pybind11::array::c_style>;

inline std::span<const Int> view(const FlatArray& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

inline FlatArray to_array(std::span<const Int> values) {
  return FlatArray(static_cast<pybind11::ssize_t>(values.size()), values.data());
}

}  // namespace nfold

template <>
struct pybind11::detail::type_caster<nfold::Integer> {
  PYBIND11_TYPE_CASTER(nfold::Integer, const_name("int"));

  bool load(handle source, bool) {
    if (!PyIndex_Check(source.ptr())) return false;
    int overflows = 0;
    const auto small = PyLong_AsLongLongAndOverflow(source.ptr(), &overflows);
    if (small == -1 && PyErr_Occurred()) throw error_already_set();
    value = static_cast<nfold::Int>(small);
    if (!overflows) return true;
    const auto text = reinterpret_steal<str>(PyNumber_ToBase(source.ptr(), 16)).cast<std::string>();
    value = 0;
    for (const char c : text.substr(text.find('x') + 1)) {
      value = value * 16 + (c <= '9' ? c - '0' : c - 'a' + 10);
    }
    if (text[0] == '-') value = -value;
    return true;
  }

  static handle cast(const nfold::Integer& number, return_value_policy, handle) {
    if (number.fits_int()) return PyLong_FromLongLong(number.narrow());
    return PyLong_FromString(number.hex().c_str(), nullptr, 16);
  }
};
