#include <cmath>
#include <map>

#include "bindings/bindings.hpp"
#include "bindings/times.hpp"
#include "scheduling/plans/check.hpp"
#include "scheduling/plans/start.hpp"
#include "scheduling/restoring/sequence.hpp"
#include "support/memory.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

using namespace scheduling;
using Ints = const Column<Int>&;

Jobs make_jobs(const std::string& model, Int m, Times p, Times s, const Column<int>& classes) {
  const std::map<std::string, Cutting> models{{"class", Cutting::classes},
                                              {"splittable", Cutting::splittable},
                                              {"preemptive", Cutting::preemptive}};
  return {models.at(model), m, std::move(p), std::move(s), copy_of(classes)};
}

// Columns that are empty keep their defaults.
std::vector<Part> parts_of(Ints job, Ints machine, Times amount, Ints repeat, Times start,
                           Times setup) {
  std::vector<Part> parts(job.size());
  for (py::ssize_t k = 0; Part& part : parts) {
    part.job = job.at(k), part.machine = machine.at(k);
    if (repeat.size() > 0) part.repeat = repeat.at(k);
    if (!amount.empty()) part.amount = std::move(amount.at(k));
    if (!start.empty()) part.start = std::move(start.at(k));
    if (!setup.empty()) part.setup = std::move(setup.at(k));
    ++k;
  }
  return parts;
}

py::tuple columns_of(const std::vector<Part>& parts) {
  const bool are_small = ranges::all_of(parts, [&](const Part& part) {
    const Time reach = magnitude(part.start) + magnitude(part.setup) + magnitude(part.amount);
    return (reach * std::ssize(parts)).is_small();
  });
  return py::make_tuple(column_of(parts, &Part::job), column_of(parts, &Part::machine),
                        column_of(parts, &Part::repeat), times_of(parts, &Part::start, are_small),
                        times_of(parts, &Part::setup, are_small),
                        times_of(parts, &Part::amount, are_small));
}

py::object described(const std::optional<Fault>& fault) {
  if (!fault) return py::none();
  const Part none{fault->job, 0};
  const Part &part = fault->part ? *fault->part : none, &next = fault->other ? *fault->other : none;
  return py::make_tuple(fault->kind, part.job, part.machine, part.repeat, next.job, next.machine,
                        fault->found, fault->due);
}

// The shortest decimal that prints as this double: its digits, and how many follow the point.
std::pair<Time, int> decimal_of(double value, int likely_places) {
  // Two decimals of at most 15 digits are never the same double.
  double power = 1;
  for (int k = 0; k < likely_places; ++k) power *= 10;
  if (const double digits = std::rint(value * power); digits < 1e15 && digits / power == value)
    return {static_cast<Int>(digits), likely_places};
  const auto text = py::repr(py::float_(value)).cast<std::string>();
  const std::size_t end = std::min(text.find('e'), text.size());
  Time digits;
  int places = end < text.size() ? -std::stoi(text.substr(end + 1)) : 0;
  for (std::size_t k = 0; k < end; ++k) {
    if (text[k] == '.') places += static_cast<int>(end - k - 1);
    if (text[k] != '.') digits = digits * 10 + (text[k] - '0');
  }
  return {digits, places};
}

// Numerators and their denominator, if all are ints of 64 bits or floats, and plainly valid times.
py::object plain_times(const py::list& values, double limit) {
  const py::module_ numpy = py::module_::import("numpy");
  const py::object int64 = numpy.attr("int64"), float64 = numpy.attr("float64");
  std::vector<Time> digits;
  std::vector<short> places;
  reserve_large(digits, values.size());
  int most = 0, overflow = 0;
  for (const py::handle value : values) {
    const py::handle type = py::type::handle_of(value);
    if (PyLong_CheckExact(value.ptr()) || type.is(int64)) {
      const Int number = PyLong_AsLongLongAndOverflow(value.ptr(), &overflow);
      if (number < 0) return py::none();
      digits.emplace_back(number), places.push_back(0);
      continue;
    }
    if (!PyFloat_CheckExact(value.ptr()) && !type.is(float64)) return py::none();
    const double number = PyFloat_AsDouble(value.ptr());
    if (number != 0 && !(1 / limit < number && number < limit)) return py::none();
    const auto [own, after] = decimal_of(number, std::min(most, 15));
    digits.push_back(own), places.push_back(static_cast<short>(after));
    most = std::max(most, after);
  }
  std::vector<Time> powers{1};
  const auto power = [&](int exponent) -> const Time& {
    while (std::ssize(powers) <= exponent) powers.push_back(powers.back() * 10);
    return powers[exponent];
  };
  for (std::size_t k = 0; k < digits.size(); ++k) {
    if (places[k] != most) digits[k] *= power(most - places[k]);
  }
  const bool are_small = ranges::all_of(digits, [](const Time& time) { return time.is_small(); });
  return py::make_tuple(times_of(digits, std::identity(), are_small), power(most));
}

void bind_parts(py::module_& module) {
  using namespace py::literals;
  const py::tuple none;
  py::class_<Parts>(module, "Parts")
      .def(
          py::init([](Ints job, Ints machine, Times amount, Ints repeat, Times start, Times setup) {
            return Parts{parts_of(job, machine, std::move(amount), repeat, std::move(start),
                                  std::move(setup))};
          }),
          "job"_a, "machine"_a, "amount"_a = none, "repeat"_a = none, "start"_a = none,
          "setup"_a = none)
      .def("columns", [](const Parts& parts) { return columns_of(parts.rows); });
  py::class_<Plan>(module, "Plan")
      .def(py::init([](const Parts& parts, const Time& scale) { return Plan{parts.rows, scale}; }))
      .def("__len__", [](const Plan& plan) { return plan.parts.size(); })
      .def_readonly("scale", &Plan::scale)
      .def("makespan", &Plan::makespan)
      .def("total_setup", &Plan::total_setup)
      .def("pieces", &Plan::pieces)
      .def("columns", [](const Plan& plan) { return columns_of(plan.parts); });
}

}  // namespace

void bind_restoring(py::module_& module) {
  bind_parts(module);
  py::class_<Jobs>(module, "Jobs")
      .def(py::init(&make_jobs))
      .def("approximate", [](const Jobs& jobs,
                             const Ratio& time) { return jobs.approximate(time.top, time.bottom); })
      .def_readonly("divisor", &Jobs::divisor);
  module.def("plain_times", &plain_times);
  module.def("find_fault",
             [](const Jobs& jobs, const Plan& plan) { return described(find_fault(jobs, plan)); });
  module.def("find_cut_piece", [](const Jobs& jobs, const Plan& plan, const Times& pieces) {
    return described(find_cut_piece(jobs, plan, pieces));
  });
  module.def("as_given", [](Parts& parts, const Time& scale) {
    ranges::stable_sort(parts.rows, [](const Part& a, const Part& b) {
      if (a.machine != b.machine) return a.machine < b.machine;
      return a.start != b.start ? a.start < b.start : a.end() < b.end();
    });
    return Plan{parts.rows, scale};
  });
  module.def("assigned", [](const Jobs& jobs, const Column<int>& machine) {
    return assigned(jobs, copy_of(machine));
  });
  const auto of_parts = [&](const char* name, auto make) {
    module.def(
        name,
        [make](const Jobs& jobs, const Parts& parts, const Time& scale) {
          return make(jobs, parts.rows, scale);
        },
        WithoutGil());
  };
  of_parts("stacked", &stacked);
  of_parts("earliest", &earliest);
  of_parts("in_a_good_order", [](const Jobs& jobs, const auto& parts, const Time& scale) {
    return earliest(jobs, order_pieces(jobs, parts, scale), scale);
  });
  module.def("starting_plan", &starting_plan, WithoutGil());
  module.def("completed", [](const Jobs& jobs, const Plan& some, Ints chosen, const Time& unit) {
    return completed(jobs, some, copy_of(chosen), unit);
  });
}

}  // namespace nfold
