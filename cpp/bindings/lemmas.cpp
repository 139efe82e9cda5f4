// The loops of scheduling/models/. `simplified` and `classes` are its objects of those names.
#include "bindings/bindings.hpp"
#include "bindings/times.hpp"
#include "scheduling/plans/start.hpp"
#include "scheduling/restoring/batches.hpp"
#include "scheduling/restoring/classes.hpp"
#include "scheduling/restoring/pieces.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

using namespace scheduling;
using Whole = std::vector<Int>;

Whole wholes_in(const py::handle& object, const char* name) {
  return copy_of(object.attr(name).cast<Column<Int>>());
}

struct Simplified {
  explicit Simplified(const py::handle& given)
      : setup(given.attr("setup").cast<Times>()),
        work(given.attr("work").cast<Times>()),
        machines(given.attr("machines").cast<Int>()) {}

  Ticks ticks() const { return {setup, work}; }

  Times setup, work;
  Int machines;
};

RoundedClasses classes_of(const py::handle& given) {
  RoundedClasses classes;
  const Whole owner = wholes_in(given, "owner"), length = wholes_in(given, "length");
  for (std::size_t j = 0; j < owner.size(); ++j) classes.jobs.push_back({owner[j], length[j]});
  const Whole index = wholes_in(given, "index"), setup = wholes_in(given, "setup");
  const Whole count = wholes_in(given, "placeholders"),
              each = wholes_in(given, "placeholder_length");
  for (std::size_t k = 0; k < index.size(); ++k)
    classes.objects.push_back({index[k], setup[k], count[k], each[k]});
  return classes;
}

py::tuple rounded(const Column<Int>& classes, const Times& setup, const Times& work,
                  const py::handle& given, Int fine_grain, Int most_jobs_to_list) {
  const auto ticks = [&](const char* name) {
    return given.attr("tick")(given.attr(name)).cast<Time>();
  };
  const auto units = [&](const char* name) { return given.attr(name).cast<Int>(); };
  const auto set = [&](const char* name) { return py::list(given.attr(name)).cast<Whole>(); };
  const bool is_nearest = given.attr("rounding").cast<std::string>() == "nearest";
  const RoundedClasses found =
      round_classes(copy_of(classes), setup, work,
                    {ticks("unit"), ticks("small_setup"), ticks("tiny_job"), is_nearest,
                     units("step"), units("grain"), units("setup_grain"), units("job_grain"),
                     fine_grain, most_jobs_to_list, set("fluid"), set("whole")});
  return py::make_tuple(column_of(found.jobs, &RoundedJob::owner),
                        column_of(found.jobs, &RoundedJob::length),
                        column_of(found.objects, &RoundedClass::index),
                        column_of(found.objects, &RoundedClass::setup),
                        column_of(found.objects, &RoundedClass::placeholders),
                        column_of(found.objects, &RoundedClass::placeholder_length));
}

// `length` is that of each job, `setup` of each object, and `most` a machine's room or 0, in units.
Column<Int> batches_of(const py::handle& given, const py::handle& placement,
                       const Column<double>& length, const Column<double>& setup, double most) {
  const RoundedClasses classes = classes_of(given);
  const CountedLengths counted = count_lengths(classes);
  const Whole owner = wholes_in(placement, "owner"), size = wholes_in(placement, "size");
  const Whole values = wholes_in(placement, "values");
  const Buckets of(classes.jobs.size(), classes.objects.size(),
                   [&](std::size_t j) { return classes.jobs[j].owner; });
  Column<Int> batch_of_job(length.size());
  for (Int k = 0, batch = 0, value = 0; k < setup.size(); ++k) {
    std::vector<ClassJob> jobs;
    for (const int j : of[k]) jobs.push_back({length.at(j), classes.jobs[j].length});
    std::vector<PlannedBatch> batches;
    const Int first = batch;
    for (; batch < std::ssize(owner) && owner[batch] == k; ++batch) {
      const double room = static_cast<double>(size[batch]) - setup.at(k);
      auto& items = batches.emplace_back(PlannedBatch{room, {}}).items;
      for (Int d = counted.first[k]; d < counted.first[k + 1]; ++d)
        items.emplace_back(counted.lengths[d], values.at(value++));
    }
    if (batches.empty()) throw std::invalid_argument("a class has no batch");
    const double limit = most > 0 ? most - setup.at(k) : 0;
    for (std::size_t j = 0; const int own : restore_batches(jobs, batches, limit))
      batch_of_job.mutable_at(of[k][j++]) = first + own;
  }
  return batch_of_job;
}

}  // namespace

void bind_lemmas(py::module_& module) {
  module.def("round_classes", &rounded);
  module.def("count_lengths", [](const py::handle& classes) {
    const CountedLengths found = count_lengths(classes_of(classes));
    return py::make_tuple(to_array(found.first), to_array(found.lengths), to_array(found.counts));
  });
  module.def("restore_batches", &batches_of);
  module.def("fill_to_a_level", [](const Times& loads, const Times& lengths) {
    return to_array(fill_to_a_level(loads, lengths));
  });
  module.def("share_out", [](Parts parts, const py::handle& simplified) {
    share_out(parts.rows, Simplified(simplified).ticks());
    const auto is_small = [](const Part& part) { return part.amount.is_small(); };
    return times_of(parts.rows, &Part::amount, ranges::all_of(parts.rows, is_small));
  });
  module.def("joined", [](const Parts& parts, const py::handle& simplified) {
    return Parts{joined(parts.rows, Simplified(simplified).ticks())};
  });
  module.def("pour_in", [](Parts parts, const py::handle& given) {
    const Simplified simplified(given);
    pour_in(parts.rows, simplified.machines, wholes_in(given, "small"), simplified.ticks());
    return parts;
  });
  module.def("fill_gaps", [](Parts parts, const py::handle& given, const Time& top) {
    const Simplified simplified(given);
    fill_gaps(parts.rows, simplified.machines, top, wholes_in(given, "small"), simplified.ticks());
    return parts;
  });
}

}  // namespace nfold
