#include "bindings/bindings.hpp"
#include "bindings/rationals.hpp"
#include "decomposition/linear_model.hpp"
#include "formats/model_file.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

// The fixed format counts bytes, so a field can end within a character.
py::str text_of(std::string_view bytes) {
  PyObject* const text = PyUnicode_DecodeUTF8(bytes.data(), bytes.size(), "replace");
  if (!text) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(text);
}

py::list list_of(const formats::Names& names) {
  py::list list(names.size());
  for (int k = 0; k < names.size(); ++k) list[k] = text_of(names[k]);
  return list;
}

decomposition::Draft draft_of(const formats::ModelFile& file, decomposition::Numbers& numbers) {
  using decomposition::Draft, decomposition::Exact;
  const auto read = [&](const formats::Number& number, bool is_cost = false) {
    if (number.is_infinite()) return Exact::infinity(static_cast<int>(number.digits));
    const std::string_view written(number.written, number.length);
    return numbers.read({number.digits, number.exponent, written}, is_cost);
  };
  Draft draft;
  draft.maximize = file.maximize;
  reserve_large(draft.terms, file.terms.size());
  reserve_large(draft.bounds, file.columns.size());
  for (const auto& [row, column, value] : file.terms)
    draft.terms.push_back({row, column, read(value, row == Draft::kObjective)});
  for (const auto& [row, column, value] : file.half_squares)
    draft.squares.push_back({row, column, read(value, true) / 2});
  for (const auto& [lower, upper] : file.rows) draft.sides.push_back({read(lower), read(upper)});
  for (const auto& [row, column, value] : file.ranges) {
    Exact& side = value.digits < 0 ? draft.sides[row].lower : draft.sides[row].upper;
    side = side + read(value);
  }
  for (const formats::Column& column : file.columns) {
    draft.bounds.push_back({read(column.bounds.lower), read(column.bounds.upper)});
    draft.integer.push_back(column.is_integer);
  }
  return draft;
}

py::tuple read_model_file(std::string_view text, bool is_mps, decomposition::Numbers& numbers) {
  formats::ModelFile file;
  decomposition::Draft draft;
  try {
    const py::gil_scoped_release unlock;
    file = is_mps ? formats::read_mps(text) : formats::read_lp(text);
    draft = draft_of(file, numbers);
  } catch (const formats::Refusal& refusal) {
    py::set_error(PyExc_ValueError, py::make_tuple(refusal.line, text_of(refusal.what())));
    throw py::error_already_set();
  }
  py::list notes;
  for (const formats::Note& note : file.notes)
    notes.append(py::make_tuple(note.line, text_of(note.text), note.times));
  return py::make_tuple(std::move(draft), list_of(file.column_names), list_of(file.row_names),
                        notes);
}

}  // namespace

void bind_formats(py::module_& module) { module.def("read_model_file", &read_model_file); }

}  // namespace nfold
