#include <map>

#include "bindings/bindings.hpp"
#include "bindings/wholes.hpp"
#include "mcip/dive.hpp"
#include "mcip/guess.hpp"
#include "mcip/listing.hpp"
#include "mcip/partitions.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

using namespace mcip;
using Ints = const Column<Int>&;

struct Objects {
  std::shared_ptr<std::vector<Object>> all = std::make_shared<std::vector<Object>>();
};

Int start_of(const py::handle& module) {
  return module.attr("start").cast<std::optional<Int>>().value_or(0);
}

Module module_of(const py::handle& one) {
  return {one.attr("size").cast<Int>(), one.attr("values").cast<Point>(), start_of(one)};
}

Object object_of(const py::handle& item) {
  const py::object rule = item.attr("modules");
  Object object{Rule::listed, item.attr("values").cast<Point>()};
  if (py::isinstance<py::tuple>(rule)) {
    for (const py::handle one : rule) object.modules.push_back(module_of(one));
    for (const std::string& sense : item.attr("sense").cast<std::vector<std::string>>())
      object.senses.push_back(Sense((sense == ">=") - (sense == "<=")));
    return object;
  }
  object.rule = Rule::blocks, object.setup = rule.attr("setup").cast<Int>();
  if (py::hasattr(rule, "grain")) {
    object.rule = Rule::pieces, object.grain = rule.attr("grain").cast<Int>();
    object.limit = rule.attr("limit").cast<std::optional<Int>>().value_or(0);
  } else if (py::hasattr(rule, "lengths")) {
    object.rule = Rule::batches, object.lengths = rule.attr("lengths").cast<Point>();
  }
  return object;
}

Objects of_jobs(Rule rule, Ints setup, Ints work, Int grain,
                const std::optional<Column<Int>>& limit) {
  Objects objects;
  objects.all->reserve(setup.size());
  for (py::ssize_t k = 0; k < setup.size(); ++k)
    objects.all->push_back({rule, {work.at(k)}, setup.at(k), grain, limit ? limit->at(k) : 0});
  return objects;
}

Objects of_classes(Ints setup, Ints first, Ints lengths, Ints counts) {
  Objects objects;
  for (py::ssize_t k = 0; k < setup.size(); ++k) {
    const auto own = [&](Ints all) {
      return Point(all.data() + first.at(k), all.data() + first.at(k + 1));
    };
    objects.all->push_back({Rule::batches, own(counts), setup.at(k), 1, 0, own(lengths)});
  }
  return objects;
}

// The values, the name of the rule and its arguments.
py::tuple described(const Objects& objects, std::size_t k) {
  const Object& one = objects.all->at(k);
  if (one.rule == Rule::blocks) return py::make_tuple(one.values, "Blocks", one.setup);
  if (one.rule == Rule::batches)
    return py::make_tuple(one.values, "Batches", one.setup, one.lengths);
  const auto limit = one.limit ? std::optional(one.limit) : std::nullopt;
  return py::make_tuple(one.values, "Pieces", one.setup, one.grain, limit);
}

Rows rows_of(const py::handle& rows) {
  const auto bound = rows.attr("bound").cast<Int>();
  if (py::hasattr(rows, "layer"))
    return {bound, 1, rows.attr("layer").cast<Int>(), Rounding::up, {}};
  const std::map<std::string, Rounding> names{{"up", Rounding::up},
                                              {"down", Rounding::down},
                                              {"nearest", Rounding::nearest},
                                              {"interpolate", Rounding::interpolate}};
  return {bound, rows.attr("step").cast<Int>(), 0,
          names.at(rows.attr("rounding").cast<std::string>()),
          rows.attr("containers").cast<Point>()};
}

template <class Number>
std::vector<Copies<Number>> copies_of(
    const std::vector<std::tuple<int, Column<Int>, Number>>& all) {
  std::vector<Copies<Number>> copies;
  for (const auto& [brick, point, times] : all) copies.push_back({brick, copy_of(point), times});
  return copies;
}

py::tuple entries_of(const Matrix& matrix) {
  Point rows, columns, values;
  for (int k = 0; k < matrix.columns(); ++k) {
    for (const auto& [row, value] : matrix.column(k))
      rows.push_back(row), columns.push_back(k), values.push_back(value);
  }
  return py::make_tuple(py::make_tuple(matrix.rows(), matrix.columns()), to_array(rows),
                        to_array(columns), to_array(values));
}

// For each form: A1, A2, the senses, the cost, and for each of its bricks b2, upper and the count.
py::list batches_of(const Formulation& formulation) {
  const Model& model = formulation.model();
  py::list batches, bricks;
  for (std::size_t i = 0; i < model.bricks.size(); ++i) {
    const Model::Brick& brick = model.bricks[i];
    const Region& region = model.region(brick);
    if (i < 2 || formulation.sources()[i - 1].form != formulation.sources()[i - 2].form) {
      const auto sign = [](Sense sense) { return static_cast<Int>(sense); };
      batches.append(py::make_tuple(
          entries_of(*brick.A1), entries_of(region.A2()), column_of(region.shape->sense, sign),
          to_array({brick.costs.linear, region.upper.size()}), bricks = py::list()));
    }
    bricks.append(py::make_tuple(to_array(region.b2), to_array(region.upper), brick.count));
  }
  return batches;
}

py::list listed(const std::vector<Use>& uses, const Rows& rows) {
  py::list list;
  for (const auto& [one, room, times, owner] : uses) {
    const auto start = rows.layer ? std::optional(one.start) : std::nullopt;
    list.append(py::make_tuple(owner, one.size, one.values, start, room, times));
  }
  return list;
}

py::tuple solution_of(const Formulation& formulation,
                      const std::vector<std::tuple<int, Column<Int>, Int>>& given) {
  std::vector<Copies<Int>> copies = copies_of(given);
  ranges::stable_sort(copies, {}, &Copies<Int>::brick);
  const std::vector<Use> uses = formulation.uses(copies);
  py::list configurations;
  for (const auto& [slots, times] : formulation.configurations(copies, uses)) {
    py::list own;
    for (const auto& [group, count] : slots) {
      const auto start = formulation.rows().layer ? std::optional(group.start) : std::nullopt;
      own.append(py::make_tuple(group.room, start, count));
    }
    configurations.append(py::make_tuple(own, times));
  }
  return py::make_tuple(listed(uses, formulation.rows()), configurations);
}

Group group_of(const py::handle& group) {
  return {group.attr("size").cast<Int>(), start_of(group)};
}

Placement placement_of(const py::iterable& slotted, const py::iterable& given) {
  std::vector<Use> uses;
  for (const py::handle one : slotted) {
    uses.push_back({module_of(one.attr("module")), group_of(one.attr("group")).room,
                    one.attr("times").cast<Int>(), one.attr("owner").cast<int>()});
  }
  std::vector<Configuration> configurations;
  for (const py::handle one : given) {
    const auto [groups, times] = one.cast<std::pair<py::dict, Int>>();
    auto& slots = configurations.emplace_back(Configuration{{}, times}).slots;
    for (const auto [group, count] : groups) slots[group_of(group)] = count.cast<Int>();
  }
  return {std::move(uses), configurations};
}

void bind_objects(py::module_& module) {
  py::class_<Effort>(module, "Effort")
      .def_readonly("rows", &Effort::rows)
      .def_readonly("variables", &Effort::variables)
      .def_readonly("cells", &Effort::cells);
  py::class_<Objects>(module, "Objects")
      .def(py::init([](const py::iterable& items) {
        Objects objects;
        for (const py::handle item : items) objects.all->push_back(object_of(item));
        return objects;
      }))
      .def_static("batches", &of_classes)
      .def_static("blocks",
                  [](Ints setup, Ints work) { return of_jobs(Rule::blocks, setup, work, 1, {}); })
      .def_static("pieces",
                  [](Ints setup, Ints work, Int grain, const std::optional<Column<Int>>& limit) {
                    return of_jobs(Rule::pieces, setup, work, grain, limit);
                  })
      .def("__len__", [](const Objects& objects) { return objects.all->size(); })
      .def("described", &described)
      .def("effort", [](const Objects& objects, const py::handle& rows) {
        return estimate(*objects.all, rows_of(rows));
      });
  module.def("list_modules", [](const py::handle& item, const py::handle& given, std::size_t most) {
    const Rows rows = rows_of(given);
    return listed(list_modules(object_of(item), rows, most), rows);
  });
  module.def("list_configurations",
             [](const py::iterable& given, const py::handle& rows, std::size_t most) {
               std::vector<Group> groups;
               for (const py::handle group : given) groups.push_back(group_of(group));
               return list_configurations(groups, rows_of(rows), most);
             });
}

void bind_placement(py::module_& module) {
  const auto column = [](auto field) {
    return [field](const Placement& a) { return column_of(a.modules(), field); };
  };
  py::class_<Placement>(module, "Placement")
      .def(py::init(&placement_of))
      .def_property_readonly("owner", column(&Use::owner))
      .def_property_readonly("size", column([](const Use& use) { return use.module.size; }))
      .def_property_readonly("start", column([](const Use& use) { return use.module.start; }))
      .def_property_readonly("values",
                             [](const Placement& a) {
                               Point all;
                               for (const Use& use : a.modules())
                                 ranges::copy(use.module.values, std::back_inserter(all));
                               return to_array(all);
                             })
      .def("assign", [](const Placement& a, const Column<double>& length, Int machines) {
        return to_array(a.assign(copy_of(length), machines));
      });
}

void bind_formulation(py::module_& module) {
  py::class_<Formulation>(module, "Formulation")
      .def_property_readonly("model", &Formulation::model)
      .def_property_readonly("keys", [](const Formulation& a) { return to_array(a.keys()); })
      .def_property_readonly("has_sizes", [](const Formulation& a) { return !a.rows().layer; })
      .def_property_readonly("bytes", &Formulation::bytes)
      .def("b1", [](const Formulation& a) { return a.model().b1; })
      .def("area_prices", &Formulation::area_prices)
      .def("batches", &batches_of)
      .def("solution", &solution_of)
      .def("widths",
           [](const Formulation& a) {
             return column_of(a.model().bricks,
                              [](const Model::Brick& one) { return one.A1->columns(); });
           })
      .def("own_rows", [](const Formulation& a) {
        std::vector<std::pair<int, std::size_t>> found;
        for (const auto& [form, owners] : a.sources()) {
          if (form->cover) found.emplace_back(owners->front(), form->cover->demand.size());
        }
        return found;
      });
  module.def("formulate", [](const Objects& objects, const py::handle& given, Int machines,
                             Int free_space, bool by_size, Control& control) {
    const Rows rows = rows_of(given);
    const py::gil_scoped_release unlock;
    return std::make_unique<Formulation>(objects.all, rows, machines, free_space, by_size, control);
  });
  py::class_<Guess>(module, "Guess")
      .def(py::init<const Formulation&, const std::vector<double>&, std::vector<Point>>())
      .def_property_readonly("sizes", [](const Guess& a) { return py::array(py::cast(a.sizes())); })
      .def_property_readonly("markup", &Guess::markup)
      .def("start_for", [](const Guess& guess, const Formulation& formulation) {
        py::list columns;
        for (const Point& point : guess.configurations_for(formulation))
          columns.append(py::make_tuple(0, to_array(point)));
        return py::make_tuple(guess.prices_for(formulation), columns);
      });
}

void bind_dive(py::module_& module) {
  py::class_<Dive>(module, "Dive")
      .def(py::init([](const Objects& objects, const py::handle& rows, Int machines, Int free) {
        return new Dive(objects.all, rows_of(rows), machines, free);
      }))
      .def_property_readonly("done", &Dive::is_done)
      .def_property_readonly("machines", &Dive::machines)
      .def_property_readonly("bound", &Dive::bound)
      .def_property_readonly("size", &Dive::size)
      .def("formulate", &Dive::formulation, WithoutGil())
      .def("enlarge", &Dive::enlarge)
      .def("fix",
           [](Dive& dive, const Formulation& formulation,
              const std::vector<std::tuple<int, Column<Int>, double>>& mixture,
              const std::vector<double>& prices) {
             const auto copies = copies_of(mixture);
             const py::gil_scoped_release unlock;
             dive.fix(formulation, copies, prices);
           })
      .def("take_solution", &Dive::take_solution, WithoutGil());
}

}  // namespace

void bind_mcip(py::module_& module) {
  bind_objects(module);
  bind_placement(module);
  bind_formulation(module);
  bind_dive(module);
  module.attr("MOST_JOBS_TO_LIST") = kMostJobsToList;
  module.attr("MOST_MACHINES_IN_A_KNAPSACK") = kMostMachinesInAKnapsack;
  module.def("partitions_of", [](const Point& lengths, Int room) {
    return partitions_of({Rule::batches, Point(lengths.size(), 1), 0, 1, 0, lengths}, room);
  });
}

}  // namespace nfold
