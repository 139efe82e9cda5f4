#include "bindings/bindings.hpp"
#include "bindings/rationals.hpp"
#include "bindings/wholes.hpp"
#include "decomposition/bricks.hpp"
#include "decomposition/check.hpp"
#include "decomposition/detection.hpp"
#include "decomposition/nearby.hpp"
#include "decomposition/unimodular.hpp"

namespace py = pybind11;

template <>
struct pybind11::detail::type_caster<nfold::decomposition::Message> {
  PYBIND11_TYPE_CASTER(nfold::decomposition::Message, const_name("tuple[str, list]"));

  static handle cast(const nfold::decomposition::Message& message, return_value_policy, handle) {
    return pybind11::make_tuple(message.text, listed(message.numbers)).release();
  }
};

namespace nfold::decomposition {
namespace {

using namespace py::literals;

// A Message is raised as a Refusal.
template <class Make>
auto refusing(Make make) {
  try {
    return make();
  } catch (const Message& message) {
    py::set_error(py::module_::import("nfold._core").attr("Refusal"), py::cast(message));
  }
  throw py::error_already_set();
}

void add_ranges(std::vector<Range>& list, const Rationals& lower, const Rationals& upper) {
  require_argument(lower.size() == upper.size());
  for (std::size_t k = 0; k < lower.size(); ++k) list.push_back({lower[k], upper[k]});
}

template <std::vector<Draft::Term> Draft::* kList>
void add_terms(Draft& draft, const Column<int>& rows, const Column<int>& columns,
               const Rationals& values) {
  require_argument(rows.size() == std::ssize(values) && columns.size() == rows.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    const int row = rows.data()[k], column = columns.data()[k];
    require_argument(row >= Draft::kObjective && row < std::ssize(draft.sides) &&
                     column >= (kList == &Draft::terms ? Draft::kConstant : 0) &&
                     column < std::ssize(draft.bounds));
    (draft.*kList).push_back({row, column, values[k]});
  }
}

Mask mask_of(const Column<bool>& mask) { return {mask.data(), mask.data() + mask.size()}; }

template <class Item, class Field>
Rationals each(const std::vector<Item>& items, Field field) {
  Rationals numbers;
  for (const Item& item : items) numbers.push_back(std::invoke(field, item));
  return numbers;
}

py::tuple ends_of(const std::vector<Range>& list) {
  return py::make_tuple(listed(each(list, &Range::lower)), listed(each(list, &Range::upper)));
}

const Rationals& point_of(const LinearModel& model, const Rationals& x) {
  require_argument(std::ssize(x) == model.columns());
  return x;
}

py::object block_for(const Block& block, py::ssize_t n, py::ssize_t height, py::ssize_t width) {
  if (!block.is_shared) return FlatArray({n, height, width}, block.values.data());
  return py::make_tuple(py::make_tuple(height, width), to_array(block.rows),
                        to_array(block.columns), to_array(block.values));
}

py::list batches_for(const Bricks& bricks) {
  using Own = WholeModel::Column;
  py::list list;
  for (const Batch& batch : bricks.batches) {
    const py::ssize_t n = std::ssize(batch.counts), s = std::ssize(batch.senses);
    const py::ssize_t t = std::ssize(batch.columns) / n, r = std::ssize(bricks.global_rows);
    const auto table = [&](auto field) {
      const auto of = [&](int j) { return Exact(bricks.whole.columns[j].*field); };
      return array_of(each(batch.columns, of)).attr("reshape")(n, t);
    };
    const auto ends = [&](Int Own::* end) {
      return column_of(batch.columns, [&](int j) { return bricks.whole.columns[j].*end; })
          .reshape({n, t});
    };
    const auto is_curved = [&](int j) { return !bricks.whole.columns[j].square.is_zero(); };
    list.append(
        py::make_tuple(n, block_for(batch.A1, n, r, t), block_for(batch.A2, n, s, t), batch.senses,
                       FlatArray({n, s}, batch.sides.data()), table(&Own::cost), ends(&Own::lower),
                       ends(&Own::upper),
                       ranges::any_of(batch.columns, is_curved) ? table(&Own::square) : py::none(),
                       to_array(batch.counts)));
  }
  return list;
}

py::list global_rows_of(const Bricks& bricks) {
  py::list list;
  for (const int i : bricks.global_rows) {
    const WholeModel::Row& row = bricks.whole.rows[i];
    list.append(py::make_tuple(row.side, row.sense, row.origin, bricks.whole.factors[row.origin]));
  }
  return list;
}

void bind_linear_model(py::module_& module) {
  using Stated = const LinearModel&;
  using Values = const Rationals&;
  py::class_<Draft>(module, "Draft")
      .def(py::init([](Values lower, Values upper, const Column<bool>& integer, bool maximize) {
        require_argument(integer.size() == std::ssize(lower));
        Draft draft{maximize, {}, {}, mask_of(integer), {}, {}};
        add_ranges(draft.bounds, lower, upper);
        return draft;
      }))
      .def("add_rows",
           [](Draft& draft, Values low, Values up) { add_ranges(draft.sides, low, up); })
      .def("add_terms", &add_terms<&Draft::terms>)
      .def("add_squares", &add_terms<&Draft::squares>);
  py::class_<LinearModel>(module, "LinearModel")
      .def(py::init([](Draft& draft) { return LinearModel(std::exchange(draft, {})); }))
      .def_readonly("maximize", &LinearModel::maximize)
      .def_readonly("offset", &LinearModel::offset)
      .def_property_readonly("cost", [](Stated model) { return listed(model.cost); })
      .def_property_readonly("quadratic", [](Stated model) { return listed(model.quadratic); })
      .def_property_readonly("bounds", [](Stated model) { return ends_of(model.bounds); })
      .def_property_readonly("sides", [](Stated model) { return ends_of(model.sides); })
      .def_property_readonly("integer",
                             [](Stated model) {
                               return std::vector<bool>(model.integer.begin(), model.integer.end());
                             })
      .def_property_readonly("entries",
                             [](Stated model) {
                               std::vector<int> columns;
                               for (const LinearModel::Entry& entry : model.entries)
                                 columns.push_back(entry.column);
                               return py::make_tuple(
                                   model.start, columns,
                                   listed(each(model.entries, &Draft::Term::value)));
                             })
      .def("objective", [](Stated model, Values x) { return objective(model, point_of(model, x)); })
      .def("fault", [](Stated model, Values x) { return fault(model, point_of(model, x)); })
      .def("ray_fault", [](Stated model, Values x) { return ray_fault(model, point_of(model, x)); })
      .def("slacks",
           [](Stated model, Values x) {
             std::vector<double> slacks;
             for (int i = 0; const auto& [lower, upper] : model.sides) {
               const Exact left = activity(model, i++, point_of(model, x));
               slacks.push_back(((upper.is_finite() ? upper : lower) - left).approximate());
             }
             return slacks;
           })
      .def("nearly_whole",
           [](Stated model, Values x) { return nearly_whole(model, point_of(model, x)); })
      .def("on_grid",
           [](Stated model, const Grid& grid) {
             return model.in_units(grid.origins, point_of(model, grid.units));
           })
      .def("rounded_equation", &LinearModel::rounded_equation)
      .def("has_long_row",
           [](Stated model) {
             const auto is_shared = [](const auto& a, const auto& b) { return a.row == b.row; };
             return std::adjacent_find(model.entries.begin(), model.entries.end(), is_shared) !=
                    model.entries.end();
           })
      .def("rows_within", &rows_within)
      .def("find_blocks", &find_blocks)
      .def("stated_blocks", &stated_blocks);
}

void bind_conversion(py::module_& module) {
  const py::exception<Message> refusal(module, "Refusal", PyExc_ValueError);
  py::class_<Grid>(module, "Grid")
      .def(py::init([](const LinearModel& model, Control& control) {
        return refusing([&] { return Grid(model, control); });
      }))
      .def(py::init([](const LinearModel& model, Control& control, const Rationals& x) {
        return refusing([&] { return Grid(model, control, &point_of(model, x)); });
      }))
      .def_property_readonly("is_coarse",
                             [](const Grid& grid) { return ranges::count(grid.is_coarse, 1) > 0; })
      .def("rough", &Grid::rough)
      .def("has", &Grid::has);
  module.def("without_proof", &without_proof);
  py::class_<Nearby>(module, "Nearby")
      .def_static("of_start",
                  [](const LinearModel& model, const Rationals& x, const Column<bool>& known) {
                    require_argument(known.size() == model.columns());
                    return Nearby::of_start(model, point_of(model, x), mask_of(known));
                  })
      .def_static("of_coarse_point", &Nearby::of_coarse_point)
      .def_readonly("steps", &Nearby::steps)
      .def("after", &Nearby::after);
  py::class_<Bricks>(module, "Bricks")
      .def(py::init([](const LinearModel& model, const Grid& grid, const std::vector<int>& blocks,
                       double reach, Control& control) {
        require_argument(std::ssize(blocks) == model.rows());
        return refusing([&] { return Bricks(model, grid, blocks, reach, control); });
      }))
      .def("batches", &batches_for)
      .def_property_readonly("global_rows", &global_rows_of)
      .def_property_readonly("counted",
                             [](const Bricks& bricks) {
                               std::vector<int> numbers;
                               for (int brick = 0; const Batch& batch : bricks.batches) {
                                 for (const Int count : batch.counts) {
                                   if (count > 1) numbers.push_back(brick);
                                   ++brick;
                                 }
                               }
                               return numbers;
                             })
      .def_property_readonly("scale", [](const Bricks& bricks) { return bricks.whole.scale; })
      .def_property_readonly("is_exact", [](const Bricks& bricks) { return bricks.whole.is_exact; })
      .def_property_readonly("has_constant",
                             [](const Bricks& bricks) { return !bricks.whole.constant.is_zero(); })
      .def_property_readonly("has_carries", &Bricks::has_carries)
      .def("to_model",
           [](const Bricks& bricks, const FlatArray& x, Copies copies) {
             return bricks.to_model({{view(x).begin(), view(x).end()}, std::move(copies)});
           })
      .def("direction_in_model", &Bricks::direction_in_model)
      .def("to_start", [](const Bricks& bricks, const Rationals& x) {
        const std::optional<Points> points = bricks.to_program(x);
        if (!points) return py::dict();
        return py::dict("start_x"_a = to_array(points->first), "start_copies"_a = points->second);
      });
}

}  // namespace
}  // namespace nfold::decomposition

void nfold::bind_decomposition(py::module_& module) {
  decomposition::bind_linear_model(module);
  decomposition::bind_conversion(module);
}
