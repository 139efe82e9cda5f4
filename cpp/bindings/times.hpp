// Exact times in Python: an int, a Fraction, or an array of int64 or of ints.
#pragma once

#include "bindings/wholes.hpp"
#include "scheduling/plans/plan.hpp"
#include "support/memory.hpp"

namespace nfold {

struct Times : std::vector<scheduling::Time> {};

struct Parts {
  std::vector<scheduling::Part> rows;
};

template <class Row, class Field>
pybind11::object times_of(const std::vector<Row>& rows, Field field, bool are_small) {
  if (are_small)
    return column_of(rows, [&](const Row& row) { return std::invoke(field, row).narrow(); });
  pybind11::list list;
  for (const Row& row : rows) list.append(std::invoke(field, row).integer());
  return pybind11::module_::import("numpy").attr("array")(list, "object");
}

}  // namespace nfold

template <>
struct pybind11::detail::type_caster<nfold::scheduling::Time> {
  PYBIND11_TYPE_CASTER(nfold::scheduling::Time, const_name("int"));

  bool load(handle source, bool) {
    if (PyIndex_Check(source.ptr())) value = nfold::scheduling::Time(source.cast<nfold::Integer>());
    return PyIndex_Check(source.ptr());
  }

  static handle cast(const nfold::scheduling::Time& time, return_value_policy, handle) {
    return pybind11::cast(time.integer()).release();
  }
};

template <>
struct pybind11::detail::type_caster<nfold::scheduling::Ratio> {
  PYBIND11_TYPE_CASTER(nfold::scheduling::Ratio, const_name("Fraction"));

  bool load(handle source, bool) {
    using nfold::scheduling::Time;
    value = {source.attr("numerator").cast<Time>(), source.attr("denominator").cast<Time>()};
    return true;
  }

  static handle cast(const nfold::scheduling::Ratio& ratio, return_value_policy, handle) {
    return module_::import("fractions").attr("Fraction")(ratio.top, ratio.bottom).release();
  }
};

template <>
struct pybind11::detail::type_caster<nfold::Times> {
  PYBIND11_TYPE_CASTER(nfold::Times, const_name("Wholes"));

  bool load(handle source, bool) {
    if (nfold::Column<nfold::Int>::check_(source)) {
      const auto column = reinterpret_borrow<nfold::Column<nfold::Int>>(source);
      nfold::reserve_large(value, column.size());
      value.assign(column.data(), column.data() + column.size());
    } else {
      for (const handle time : source) value.push_back(time.cast<nfold::scheduling::Time>());
    }
    return true;
  }
};
