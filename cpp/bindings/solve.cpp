#include "solver/solve.hpp"

#include <map>

#include "bindings/bindings.hpp"
#include "bindings/numbers.hpp"
#include "bindings/wholes.hpp"
#include "fine_costs/fine_search.hpp"
#include "master/master_lp.hpp"

namespace py = pybind11;

namespace nfold {
namespace {

using CopyList = std::vector<std::tuple<int, FlatArray, Int>>;

// An Outcome in Python's terms.
struct Answer {
  std::string status, stopped_by, proof;
  std::optional<Integer> objective, bound, price_bound;
  std::optional<FlatArray> x, ray;
  py::list copies, mixture, efforts;
  Int steps, nodes, relaxations;
  std::vector<Integer> prices;
  Integer denominator = 1;
  bool farkas = false;
  std::optional<double> mixture_cost;
};

std::vector<std::size_t> starts_of(const Model& model) {
  std::vector<std::size_t> starts{0};
  reserve_large(starts, model.bricks.size() + 1);
  for (const Model::Brick& brick : model.bricks)
    starts.push_back(starts.back() + brick.A1->columns());
  return starts;
}

Method method_named(const std::string& name) {
  const std::map<std::string, Method> methods{{"auto", Method::automatic},
                                              {"augment", Method::augment},
                                              {"relax", Method::relax},
                                              {"dive", Method::dive}};
  if (!methods.contains(name)) throw std::invalid_argument("unknown method " + name);
  return methods.at(name);
}

Technique technique_named(const std::string& name) {
  const auto* const found = ranges::find(kTechniqueNames, name);
  if (found == std::end(kTechniqueNames)) throw std::invalid_argument("unknown technique " + name);
  return static_cast<Technique>(found - kTechniqueNames);
}

void add_efforts(const char* kind, const char* const* names, std::span<const Effort> efforts,
                 Answer& answer) {
  for (const Effort& effort : efforts) {
    const char* const name = *names++;
    if (effort.calls == 0) continue;
    answer.efforts.append(py::make_tuple(name, kind, static_cast<Int>(effort.work), effort.calls,
                                         effort.solutions, effort.bounds));
  }
}

Kernel kernel_named(const std::string& name) {
  for (const NamedKernel& kernel : kernels()) {
    if (name.empty() || kernel.name == name) return kernel.scan;
  }
  throw std::invalid_argument("this processor has no kernel " + name);
}

Solution read_solution(const Model& model, const FlatArray& x, const CopyList& copies) {
  const std::vector<std::size_t> starts = starts_of(model);
  if (view(x).size() != starts.back()) throw std::invalid_argument("start_x has the wrong size");
  Solution solution;
  for (std::size_t i = 0; i < model.bricks.size(); ++i) {
    if (model.bricks[i].count != 1) continue;
    solution.add(static_cast<int>(i), view(x).subspan(starts[i], starts[i + 1] - starts[i]), 1);
  }
  for (const auto& [brick, point, how_many] : copies) solution.add(brick, view(point), how_many);
  return solution;
}

FlatArray zeros(std::size_t size) {
  // Fresh pages are zero already, and NumPy knows it.
  return py::module_::import("numpy").attr("zeros")(size, "int64");
}

void write_solution(const Model& model, const Outcome& outcome, Answer& answer) {
  const std::vector<std::size_t> starts = starts_of(model);
  Int* const x = answer.x.emplace(zeros(starts.back())).mutable_data();
  std::map<int, std::map<Point, Int>> counted;
  for (const Solution::Group& group : outcome.solution->groups()) {
    const PointView point = outcome.solution->point(group);
    if (model.bricks[group.brick].count == 1) {
      ranges::copy(point, x + starts[group.brick]);
    } else {
      counted[group.brick][Point(point.begin(), point.end())] += group.copies;
    }
  }
  for (const auto& [brick, points] : counted) {
    std::vector<Integer> sum(starts[brick + 1] - starts[brick]);
    for (const auto& [point, how_many] : points) {
      answer.copies.append(py::make_tuple(brick, to_array(point), how_many));
      for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += Integer(point[k]) * how_many;
    }
    for (std::size_t k = 0; k < sum.size(); ++k) x[starts[brick] + k] = checked_variable(sum[k]);
  }
  if (outcome.status != Status::unbounded) return;
  Int* const ray = answer.ray.emplace(zeros(starts.back())).mutable_data();
  for (const auto& [brick, direction] : outcome.ray) ranges::copy(direction, ray + starts[brick]);
}

Answer answer_for(const Model& model, const Outcome& outcome) {
  constexpr const char* kStatuses[] = {"optimal", "feasible", "infeasible", "unbounded", "unknown"};
  Answer answer;
  answer.status = kStatuses[static_cast<int>(outcome.status)];
  answer.stopped_by = stop_name(outcome.stopped_by);
  answer.proof = outcome.proof;
  answer.objective = outcome.objective;
  answer.bound = outcome.bound;
  answer.steps = outcome.statistics.steps;
  answer.nodes = outcome.statistics.nodes;
  answer.relaxations = outcome.statistics.relaxations;
  if (outcome.solution) write_solution(model, outcome, answer);
  if (outcome.certificate) {
    answer.prices = outcome.certificate->prices.values;
    answer.denominator = outcome.certificate->prices.denominator;
    answer.farkas = outcome.certificate->prices.ignores_costs;
    answer.price_bound = outcome.certificate->total;
  }
  for (const auto& [brick, point, copies] : outcome.mixture) {
    answer.mixture.append(py::make_tuple(brick, to_array(point), copies));
  }
  answer.mixture_cost = outcome.mixture_cost;
  return answer;
}

Answer solve_model(const Model& model, const Control& control, const std::string& method,
                   const std::pair<Integer, Integer>& gap, const std::optional<Integer>& cutoff,
                   const std::optional<Integer>& enough, const std::optional<FlatArray>& start_x,
                   const CopyList& start_copies, const std::vector<double>& prices,
                   const std::vector<std::pair<std::size_t, FlatArray>>& columns,
                   std::uint64_t seed, const std::string& kernel, const py::object& progress,
                   const py::object& on_master, const std::vector<std::string>& switched_off,
                   const std::optional<FlatArray>& witness, const FineCosts* fine_costs,
                   bool prove) {
  Options options{method_named(method), {gap.first, gap.second, cutoff, enough}};
  options.checks_solution = false;  // engine.py does
  if (start_x) options.start = read_solution(model, *start_x, start_copies);
  if (witness) options.witness = read_solution(model, *witness, {});
  if (prices.size() == model.b1.size()) options.prices = prices;
  for (const auto& [brick, point] : columns) {
    if (brick < model.bricks.size())
      options.columns.emplace_back(brick, Point(view(point).begin(), view(point).end()));
  }
  FineReport report;
  if (!progress.is_none()) {
    report = [&progress](const auto& best, const auto& bound, const char* source) {
      const py::gil_scoped_acquire lock;
      progress(best, bound, source);
    };
    options.listener = [&report](const Incumbent& incumbent, const char* source) {
      report(incumbent.objective(), incumbent.bound(), source);
    };
  }
  Context context{control, kernel_named(kernel), seed};
  for (const std::string& name : switched_off) context.switch_off(technique_named(name));
  if (!on_master.is_none()) {
    context.on_master = [&on_master](MasterLp lp) {
      const py::gil_scoped_acquire lock;
      on_master(std::move(lp));
    };
  }
  const Outcome outcome = [&] {
    const py::gil_scoped_release unlock;
    if (fine_costs) return solve_finely(model, *fine_costs, options, context, report, prove);
    return solve(model, options, context);
  }();
  Answer answer = answer_for(model, outcome);
  add_efforts("search", kTechniqueNames, outcome.statistics.efforts, answer);
  add_efforts("oracle", kOracleNames, context.oracles->of_kind, answer);
  return answer;
}

}  // namespace

void bind_solve(py::module_& module) {
  using namespace py::literals;
  py::class_<Answer>(module, "Outcome")
      .def_readonly("status", &Answer::status)
      .def_readonly("stopped_by", &Answer::stopped_by)
      .def_readonly("objective", &Answer::objective)
      .def_readonly("bound", &Answer::bound)
      .def_readonly("x", &Answer::x)
      .def_readonly("copies", &Answer::copies)
      .def_readonly("ray", &Answer::ray)
      .def_readonly("proof", &Answer::proof)
      .def_readonly("steps", &Answer::steps)
      .def_readonly("nodes", &Answer::nodes)
      .def_readonly("relaxations", &Answer::relaxations)
      .def_readonly("efforts", &Answer::efforts)
      .def_readonly("prices", &Answer::prices)
      .def_readonly("denominator", &Answer::denominator)
      .def_readonly("price_bound", &Answer::price_bound)
      .def_readonly("farkas", &Answer::farkas)
      .def_readonly("mixture", &Answer::mixture)
      .def_readonly("mixture_cost", &Answer::mixture_cost);
  py::class_<MasterLp>(module, "MasterLp")
      .def_readonly("rhs", &MasterLp::rhs)
      .def_readonly("counts", &MasterLp::counts)
      .def_readonly("cost", &MasterLp::cost)
      .def_readonly("brick", &MasterLp::brick)
      .def_readonly("is_open", &MasterLp::is_open)
      .def_readonly("starts", &MasterLp::starts)
      .def_readonly("rows", &MasterLp::rows)
      .def_readonly("values", &MasterLp::values)
      .def_readonly("objective", &MasterLp::objective)
      .def_readonly("seconds", &MasterLp::seconds);
  py::class_<FineCosts>(module, "FineCosts")
      .def(py::init([](const py::array& linear, const py::array& squares) {
        return FineCosts{integers_of(linear), integers_of(squares)};
      }));
  const py::tuple nothing;
  module.def("solve", &solve_model, "model"_a, "control"_a, py::kw_only(), "method"_a = "auto",
             "gap"_a = py::make_tuple(0, 1), "cutoff"_a = py::none(), "enough"_a = py::none(),
             "start_x"_a = py::none(), "start_copies"_a = nothing, "prices"_a = nothing,
             "columns"_a = nothing, "seed"_a = 0, "kernel"_a = "", "progress"_a = py::none(),
             "on_master"_a = py::none(), "switched_off"_a = nothing, "witness"_a = py::none(),
             "fine_costs"_a = nullptr, "prove"_a = true);
  module.def("techniques", [] {
    return std::vector<std::string>(std::begin(kTechniqueNames) + 2, std::end(kTechniqueNames));
  });
  module.def("kernels", [] {
    std::vector<std::string> names;
    for (const NamedKernel& kernel : kernels()) names.push_back(kernel.name);
    return names;
  });
}

}  // namespace nfold
