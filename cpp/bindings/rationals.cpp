#include "bindings/rationals.hpp"

#include <cmath>
#include <map>
#include <memory>

#include "bindings/bindings.hpp"
#include "bindings/wholes.hpp"
#include "decomposition/whole_model.hpp"
#include "formats/number.hpp"

namespace py = pybind11;

namespace nfold::decomposition {
namespace {

Decimal printed(double value) {
  if (const std::optional<Decimal> decimal = short_decimal(value)) return *decimal;
  const std::unique_ptr<char, void (*)(void*)> text(
      PyOS_double_to_string(value, 'r', 0, 0, nullptr), PyMem_Free);
  if (!text) throw std::bad_alloc();
  const std::optional<formats::Number> number = formats::number_of(text.get());
  if (!number) throw std::invalid_argument("a float is not a number");
  return {number->digits, number->exponent};  // it has at most 17 digits
}

Rationals read_floats(Numbers& numbers, const Column<double>& floats, const Column<bool>& is_cost,
                      const std::map<std::size_t, Exact>& others) {
  require_argument(is_cost.size() == 1 || is_cost.size() == floats.size());
  Rationals read;
  read.reserve(floats.size());
  for (py::ssize_t k = 0; k < floats.size(); ++k) {
    const double value = floats.data()[k];
    read.push_back(std::isinf(value)
                       ? Exact::infinity(value < 0 ? -1 : 1)
                       : numbers.read(printed(value), is_cost.data()[is_cost.size() > 1 ? k : 0]));
  }
  for (const auto& [k, number] : others) read.at(k) = number;
  return read;
}

Rationals rationals_of(const py::sequence& numbers) {
  Rationals read;
  read.reserve(numbers.size());
  for (const py::handle number : numbers) read.push_back(number.cast<Exact>());
  return read;
}

py::tuple summed(const Rationals& numbers, const Column<int>& rows, const Column<int>& columns) {
  require_argument(rows.size() == std::ssize(numbers) && columns.size() == rows.size());
  std::vector<Draft::Term> terms;
  for (std::size_t k = 0; k < numbers.size(); ++k)
    terms.push_back({rows.data()[k], columns.data()[k], numbers[k]});
  ranges::sort(terms, is_before);
  add_up(terms);
  Rationals sums;
  for (const Draft::Term& term : terms) sums.push_back(term.value);
  return py::make_tuple(column_of(terms, &Draft::Term::row), column_of(terms, &Draft::Term::column),
                        std::move(sums));
}

py::tuple whole_rows(const Rationals& numbers, const Column<int>& rows,
                     std::vector<Integer> factors, const std::vector<int>& senses) {
  require_argument(rows.size() == std::ssize(numbers) && senses.size() == factors.size());
  const int* const row = rows.data();
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    if (senses.at(row[k]) == 0) take_in_denominator(factors[row[k]], numbers[k]);
  }
  Rationals wholes;
  for (std::size_t k = 0; k < numbers.size(); ++k)
    wholes.push_back(rounded_product(numbers[k], factors[row[k]], senses[row[k]] > 0));
  return py::make_tuple(array_of(wholes), py::tuple(py::cast(factors)));
}

py::object whole_costs(Rationals costs) {
  Integer scale = 1;
  try {
    for (const Exact& cost : costs) take_in_cost(scale, cost);
  } catch (const Message&) {
    return py::none();
  }
  for (Exact& cost : costs) cost = floor_div(scale, cost.bottom()) * cost.top();
  return py::make_tuple(array_of(costs), scale);
}

// Solvers write "no bound" as 1e20 or more.
std::optional<std::size_t> as_bounds(Rationals& bounds, int sign) {
  const Exact far = Exact::decimal(sign, 20);
  for (std::size_t k = 0; k < bounds.size(); ++k) {
    if (bounds[k] == Exact::infinity(-sign)) return k;
    if (sign > 0 ? bounds[k] >= far : bounds[k] <= far) bounds[k] = Exact::infinity(sign);
  }
  return {};
}

}  // namespace

py::list listed(const Rationals& numbers) {
  const py::object fraction = py::module_::import("fractions").attr("Fraction");
  py::list list(numbers.size());
  for (std::size_t k = 0; const Exact& number : numbers) {
    const bool is_fraction = number.is_finite() && !number.is_whole();
    list[k++] = is_fraction ? fraction(number.top(), number.bottom()) : py::cast(number);
  }
  return list;
}

py::object array_of(const Rationals& numbers) {
  const auto fits = [](const Exact& a) { return a.is_whole() && magnitude(a.top()) <= kLargest; };
  if (ranges::all_of(numbers, fits))
    return column_of(numbers, [](const Exact& number) { return number.top().narrow(); });
  return py::module_::import("numpy").attr("array")(listed(numbers), "object");
}

}  // namespace nfold::decomposition

void nfold::bind_rationals(py::module_& module) {
  using decomposition::Numbers, decomposition::Rationals;
  py::class_<Rationals>(module, "Rationals")
      .def(py::init(&decomposition::rationals_of))
      .def("__len__", [](const Rationals& numbers) { return numbers.size(); })
      .def("array", &decomposition::array_of)
      .def("summed", &decomposition::summed)
      .def("whole_rows", &decomposition::whole_rows)
      .def("whole_costs", &decomposition::whole_costs)
      .def("as_bounds", &decomposition::as_bounds);
  py::class_<Numbers>(module, "Numbers")
      .def(py::init<bool>())
      .def("of_floats", &decomposition::read_floats)
      .def_property_readonly("changes", &Numbers::distinct_changes)
      .def("first_change", [](const Numbers& numbers) {
        const Numbers::Change& change = numbers.first_change().value();
        return py::make_tuple(change.digits, change.exponent, change.written, change.cleaned);
      });
}
