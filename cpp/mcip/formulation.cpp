#include "mcip/formulation.hpp"

#include <set>

namespace nfold::mcip {
namespace {

// What a form, a module in one, and a variable of a brick take, here and in the solver.
constexpr double kBytesPerForm = 3000, kBytesPerModule = 120, kBytesPerVariable = 70;
constexpr std::int64_t kWorkPerForm = 2000, kWorkPerModule = 50;
// Millions of modules have a few thousand sizes, so what follows from a size is remembered.
constexpr Int kCachedSizes = 1 << 13;

// Entries in any order, as the last column of a matrix.
void add_column(Matrix& matrix, std::vector<Matrix::Entry>& entries) {
  std::sort(entries.begin(), entries.end(), [](auto a, auto b) { return a.row < b.row; });
  for (std::size_t k = 0; k < entries.size(); ++k) {
    if (k + 1 < entries.size() && entries[k + 1].row == entries[k].row) {
      entries[k + 1].value += entries[k].value;
    } else {
      matrix.add(entries[k].row, entries[k].value);
    }
  }
  matrix.end_column();
  entries.clear();
}

// Each copy is one module, which covers only what the earlier ones left.
void add_batches(const Form& form, const Copies<Int>& copies, Point& left, std::vector<Use>& uses) {
  for (Int times = copies.times; times > 0; times -= uses.back().times) {
    std::vector<Use> found = form.read(copies.point, left);
    if (found.empty()) return;
    Use& use = uses.emplace_back(std::move(found[0]));
    use.times = times;
    const Point& values = use.module.values;
    for (std::size_t d = 0; d < left.size(); ++d) {
      if (values[d]) use.times = std::min(use.times, left[d] / values[d]);
    }
    for (std::size_t d = 0; d < left.size(); ++d) left[d] -= use.times * values[d];
    use.owner = form.owners[0][0];
  }
}

}  // namespace

Formulation::Formulation(SharedObjects objects, Rows rows, Int machines, Int free_space,
                         bool by_size, Control& control)
    : objects_(std::move(objects)),
      rows_(std::move(rows)),
      free_space_(by_size ? 0 : free_space),
      by_size_(by_size) {
  // Two batches of a class on one machine are no better than one, unless sizes are padded.
  const Int most_batches = rows_.containers.empty() ? machines : kNoBound;
  make_forms(*objects_, {rows_.largest(), rows_.layer, most_batches}, [&](Form form) {
    bytes_ += kBytesPerForm + kBytesPerModule * static_cast<double>(form.parts.size()) +
              kBytesPerVariable * static_cast<double>(form.owners.size()) * form.A2.columns();
    if (bytes_ > control.memory_bytes()) throw Stopped{Stop::memory_limit};
    control.tick(kWorkPerForm + kWorkPerModule * std::ssize(form.parts));
    forms_.push_back(std::move(form));
  });
  find_keys();
  add_rows();
  add_machines(machines);
  std::vector<int> first_rows(kCachedSizes);
  int first_own_row = static_cast<int>(keys_.size());
  for (Form& form : forms_) {
    control.tick(kWorkPerForm + kWorkPerModule * std::ssize(form.parts));
    add_bricks(form, first_own_row, first_rows);
    if (form.cover) first_own_row += static_cast<int>(form.cover->demand.size());
  }
}

void Formulation::find_keys() {
  if (rows_.layer) {  // every row is there, used or not
    for (Int key = 0; key < rows_.bound / rows_.layer; ++key) keys_.push_back(key);
    return;
  }
  std::set<Int> used;
  if (free_space_ > 0) used.insert(1);  // it is held by slots of one step
  Point seen(kCachedSizes, -1);
  for (const Form& form : forms_) {
    for (const Form::Part& part : form.parts) {
      if (std::exchange(seen[part.size % kCachedSizes], part.size) != part.size)
        rows_.entries(part.size, 0, [&](Int key, Int) { used.insert(key); });
    }
  }
  keys_.assign(used.begin(), used.end());
}

void Formulation::add_rows() {
  std::vector<Integer>& b1 = model_.b1;
  b1.resize(keys_.size());
  if (!rows_.layer && free_space_ > 0) b1[0] = Wide{free_space_} * rows_.weight() / rows_.step;
  for (const Form& form : forms_) {
    if (form.cover) b1.insert(b1.end(), form.cover->demand.begin(), form.cover->demand.end());
  }
  if (has_area_row()) b1.emplace_back(free_space_);
  model_.sense1.assign(b1.size(), Sense::at_least);
}

// Σ h·C_h ≤ bound·used, once for each machine: configurations are never listed. Among layers there
// is one variable, the number of machines, since intervals fit if no layer holds more than that.
void Formulation::add_machines(Int machines) {
  Matrix A1(model_.rows()), A2(rows_.layer ? 0 : 1);
  Point cost, upper;
  const Int capacity = rows_.bound / rows_.step;
  for (int row = 0; row < std::ssize(keys_); ++row) {
    A1.add(row, rows_.weight());
    if (rows_.layer) continue;
    A1.end_column(), A2.add(0, keys_[row]), A2.end_column();
    cost.push_back(by_size_ ? keys_[row] * rows_.step : 0), upper.push_back(capacity / keys_[row]);
  }
  if (has_area_row()) A1.add(model_.rows() - 1, rows_.bound);
  if (!rows_.layer) A2.add(0, -capacity);
  A1.end_column(), A2.end_column();
  cost.push_back(!by_size_), upper.push_back(rows_.layer ? machines : 1);
  const Shape* shape = model_.keep(Shape{model_.keep(A2), std::vector(A2.rows(), Sense::at_most)});
  const int region = model_.keep(shape, Point(A2.rows()), Point(upper.size()), upper, false);
  model_.bricks.push_back(
      {model_.keep(A1), {model_.keep(cost)}, rows_.layer ? 1 : machines, region});
}

void Formulation::add_bricks(Form& form, int first_own_row, std::vector<int>& first_rows) {
  const int width = form.A2.columns();
  std::vector<int> starts{0};
  std::vector<Matrix::Entry> entries;
  starts.reserve(width + 1), entries.reserve(2 * form.parts.size());
  Matrix A1(model_.rows(), std::move(starts), std::move(entries));
  const bool has_costs = by_size_ && rows_.layer;
  Point cost(has_costs ? width + 1 : 0);
  std::vector<Matrix::Entry> column;
  std::size_t part = 0, own = 0;
  for (int k = 0; k < width; ++k, add_column(A1, column)) {
    for (; part < form.parts.size() && form.parts[part].variable == k; ++part) {
      const Int size = form.parts[part].size;
      int& first = first_rows[size % kCachedSizes];
      // The keys of a module follow one another, and so do their rows.
      rows_.entries(size, form.parts[part].start, [&, next = 0](Int key, Int amount) mutable {
        if (next == 0 && keys_[first] != key)
          first = static_cast<int>(ranges::lower_bound(keys_, key) - keys_.begin());
        column.push_back({first + next++, -amount});
      });
      if (has_area_row()) column.push_back({model_.rows() - 1, -size});
      if (has_costs) cost[k] = size;
    }
    if (form.cover && own < form.cover->entries.size() && form.cover->entries[own].variable == k) {
      const Cover::Entry& entry = form.cover->entries[own++];
      column.push_back({first_own_row + entry.row, entry.value});
    }
  }
  const Matrix* block = model_.keep(A1);
  const Shape* shape = model_.keep(Shape{model_.keep(form.A2), form.senses});
  if (std::ssize(zeros_) <= width) zeros_ = {model_.keep(Point(2 * width + 1)), 2u * width + 1};
  const Costs costs{has_costs ? model_.keep(std::move(cost)) : zeros_.data()};
  const Point lower(width);
  for (std::size_t i = 0; i < form.owners.size(); ++i) {
    const Point& upper = form.upper[std::min(i, form.upper.size() - 1)];
    const Int count = std::ssize(form.owners[i]) * form.copies;
    model_.bricks.push_back(
        {block, costs, count, model_.keep(shape, form.b2[i], lower, upper, false)});
    sources_.push_back({&form, &form.owners[i]});
  }
  form.A2 = Matrix(0), form.parts = std::vector<Form::Part>();  // the model has them now
  form.b2 = std::vector<Point>(), form.upper = std::vector<Point>();
}

std::vector<double> Formulation::area_prices() const {
  const auto bound = static_cast<double>(rows_.bound);
  std::vector<double> prices;
  for (const Int key : keys_)
    prices.push_back(rows_.layer ? 1.0 * rows_.layer : 1.0 * key * rows_.step / rows_.weight());
  for (const Form& form : forms_) {
    if (form.cover) prices.insert(prices.end(), form.cover->room.begin(), form.cover->room.end());
  }
  // A machine costs its size or 1, but among layers the modules may pay for themselves.
  const double factor = rows_.layer && (by_size_ || has_area_row()) ? 0 : by_size_ ? 1 : 1 / bound;
  for (double& price : prices) price *= factor;
  if (has_area_row()) prices.push_back(1 / bound);
  return prices;
}

std::vector<Use> Formulation::uses(const std::vector<Copies<Int>>& solution) const {
  std::vector<Use> found;
  std::size_t next_owner = 0;
  Point left;
  for (int last = 0; const Copies<Int>& copies : solution) {
    if (copies.brick == 0) continue;
    const auto [form, owners] = sources_.at(copies.brick - 1);
    if (std::exchange(last, copies.brick) != copies.brick)
      next_owner = 0, left = objects()[owners->front()].values;
    if (form->cover) {
      add_batches(*form, copies, left, found);
      continue;
    }
    const std::vector<Use> read = form->read(copies.point, left);
    for (Int copy = 0; copy < copies.times; ++copy, ++next_owner) {
      for (const Use& use : read) found.emplace_back(use).owner = owners->at(next_owner);
    }
  }
  for (Use& use : found) use.room = rows_.layer ? use.room : rows_.slot(use.room) * rows_.step;
  return found;
}

std::vector<Configuration> Formulation::configurations(const std::vector<Copies<Int>>& solution,
                                                       const std::vector<Use>& uses) const {
  if (rows_.layer) return in_layers(uses);
  std::vector<Configuration> found;
  for (const Copies<Int>& copies : solution) {
    if (copies.brick != 0) continue;
    auto& slots = found.emplace_back(Configuration{{}, copies.times}).slots;
    for (std::size_t k = 0; k < keys_.size(); ++k) {
      if (copies.point[k]) slots[{keys_[k] * rows_.step}] = copies.point[k];
    }
  }
  return found;
}

}  // namespace nfold::mcip
