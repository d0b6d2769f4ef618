#include "bindings/bindings.hpp"
#include "search/run/run.hpp"

namespace frontwise::bindings {
namespace {

using namespace py::literals;

UserVariation user_variation(size_t parents, size_t children, const py::function& apply) {
  if (parents == 0 || children == 0) throw std::invalid_argument("expected parents and children");
  // Shared, so that copying the settings needs no GIL.
  const auto function = std::make_shared<py::function>(apply);
  return {parents, children, [=](MatrixView genes) {
            const py::gil_scoped_acquire gil;
            const auto output = (*function)(to_array(genes)).cast<Array>();
            const MatrixView rows = view_of(output, genes.cols);
            if (rows.rows != genes.rows / parents * children) throw OutputError("wrong row count");
            return Matrix(rows);
          }};
}

Settings::Value setting(py::handle value) {
  if (value.is_none()) return {};
  if (py::isinstance<py::float_>(value) || py::isinstance<py::int_>(value))
    return value.cast<double>();
  if (py::isinstance<py::str>(value)) return value.cast<std::string>();
  if (py::isinstance<py::tuple>(value)) return value.cast<Interval>();
  if (py::isinstance<py::array>(value)) return Matrix(view_of(value.cast<Array>()));
  if (py::isinstance<UserVariation>(value)) return value.cast<UserVariation>();
  if (py::isinstance<Model>(value)) return value.cast<std::shared_ptr<Model>>();
  return value.cast<double>();
}

Run make_run(std::string_view algorithm, const py::dict& values, std::vector<double> lower,
             std::vector<double> upper, const std::vector<bool>& integer,
             const DimensionTuple& dimensions, std::vector<bool> maximize,
             double equality_tolerance, std::pair<size_t, size_t> grid_constraints,
             std::uint64_t seed, const Array& initial) {
  const size_t variables = lower.size();
  if (upper.size() != variables || integer.size() != variables) {
    throw std::invalid_argument("expected bounds for each variable");
  }
  Settings settings;
  for (const auto& [key, value] : values) settings.set(key.cast<std::string>(), setting(value));
  return {Registration::named(algorithm),
          std::move(settings),
          SearchSpace(std::move(lower), std::move(upper), integer),
          to_dimensions(dimensions),
          {std::move(maximize),
           equality_tolerance,
           {grid_constraints.first, grid_constraints.second},
           seed,
           Matrix(view_of(initial, variables))}};
}

Clock::duration span(double seconds) {
  constexpr double kThirtyYears = 1e9;  // More would overflow the clock.
  const std::chrono::duration<double> wanted(std::clamp(seconds, 0.0, kThirtyYears));
  return std::chrono::duration_cast<Clock::duration>(wanted);
}

// The run loop takes its time limit from the EvaluationContext.
struct TimedBudget : Budget {
  std::optional<double> seconds;
};

struct Execution {
  size_t threads;
  bool skip_errors;
  double seconds_spent;
  std::optional<double> yield_in;
  py::object report;
  py::object annotate;
};

// (why it stopped, the last exception that was skipped or None)
py::tuple advance(Run& run, Evaluator* evaluator, const TimedBudget& budget,
                  const Execution& execution) {
  if (evaluator != nullptr && evaluator->variables() != run.waiting().cols) {
    throw std::invalid_argument("the evaluator is for another problem");
  }
  std::exception_ptr skipped;
  const Stop stop = natively(execution.annotate, [&] {
    EvaluationContext context(execution.threads, python_poll(execution.report));
    context.errors.skips = execution.skip_errors;
    if (execution.yield_in)
      context.timer.yield_at = context.timer.start + span(*execution.yield_in);
    context.timer.start -= span(execution.seconds_spent);
    if (budget.seconds) context.timer.deadline = context.timer.start + span(*budget.seconds);
    const Stop why = run.advance(budget, evaluator, context);
    skipped = context.errors.last_skipped;
    return why;
  });
  return py::make_tuple(stop, exception_of(skipped));
}

// (X, (F, G, H, CV))
py::tuple points_to_python(const Points& points, const Dimensions& dimensions) {
  return py::make_tuple(to_array(points.x.view()),
                        to_arrays(points.values, dimensions, points.violation));
}

py::dict save(Run& run) {
  py::dict tables;
  for (const auto& [name, table] : run.save()) tables[name.c_str()] = to_array(table.view());
  return tables;
}

Tables to_tables(const py::dict& arrays) {
  Tables tables;
  for (const auto& [name, array] : arrays) {
    tables[name.cast<std::string>()] = Matrix(view_of(array.cast<Array>()));
  }
  return tables;
}

void register_arguments_of_advance(py::module_& module) {
  using Count = std::optional<size_t>;
  py::class_<TimedBudget>(module, "Budget")
      .def(py::init([](Count evaluations, Count generations, std::optional<double> seconds,
                       Count horizon, bool may_stall, Count pause_at, double tolerance_factor) {
             return TimedBudget{
                 {evaluations, generations, pause_at, horizon, may_stall, tolerance_factor},
                 seconds};
           }),
           "evaluations"_a = py::none(), "generations"_a = py::none(), "seconds"_a = py::none(),
           "horizon"_a = py::none(), "may_stall"_a = true, "pause_at"_a = py::none(),
           "tolerance_factor"_a = 0.0);
  py::class_<Execution>(module, "Execution")
      .def(py::init<size_t, bool, double, std::optional<double>, py::object, py::object>(),
           "threads"_a = 1, "skip_errors"_a = false, "seconds_spent"_a = 0.0,
           "yield_in"_a = py::none(), "report"_a = py::none(),
           "annotate"_a = py::cpp_function([](const py::args&) {}));
}

void register_refusals(py::module_& module) {
  py::enum_<RefusalReason>(module, "RefusalReason")
      .value("no_continuous_variable", RefusalReason::no_continuous_variable)
      .value("variables", RefusalReason::variables)
      .value("points", RefusalReason::points)
      .value("objectives", RefusalReason::objectives)
      .value("values", RefusalReason::values);
  module.def("refinement_limits", [] {
    py::dict limits;
    for (const auto& [reason, limit] : kRefinementLimits) limits[py::cast(reason)] = limit;
    return limits;
  });
}

py::object refusal_of(const Run& run) {
  const auto refusal = run.refinement_refusal();
  if (!refusal) return py::none();
  return py::make_tuple(refusal->reason, refusal->found, refusal->limit);
}

}  // namespace

void register_search(py::module_& module) {
  register_arguments_of_advance(module);
  register_refusals(module);
  py::class_<UserVariation>(module, "UserVariation").def(py::init(&user_variation));
  py::enum_<Stop>(module, "Stop")
      .value("evaluations", Stop::evaluations)
      .value("generations", Stop::generations)
      .value("seconds", Stop::seconds)
      .value("converged", Stop::converged)
      .value("stalled", Stop::stalled)
      .value("exhausted", Stop::exhausted)
      .value("inaccurate", Stop::inaccurate)
      .value("pause", Stop::pause)
      .value("yielded", Stop::yielded)
      .value("waiting", Stop::waiting);
  py::class_<Run>(module, "Run")
      .def(py::init(&make_run), "algorithm"_a, "settings"_a, "lower"_a, "upper"_a, "integer"_a,
           "dimensions"_a, "maximize"_a, "equality_tolerance"_a, "grid_constraints"_a, "seed"_a,
           "initial"_a)
      .def("advance", advance)
      .def("waiting", [](const Run& run) { return to_array(run.waiting()); })
      .def("receive",
           [](Run& run, const Array& values, const DimensionTuple& dimensions,
              const Array& grid_constraints) {
             run.receive(view_of(values), to_dimensions(dimensions), view_of(grid_constraints));
           })
      .def("flushed", &Run::flushed)
      .def("front",
           [](const Run& run, std::optional<size_t> max_points) {
             return points_to_python(run.front(max_points), run.dimensions());
           })
      .def("front_and_optimality",
           [](const Run& run, std::optional<size_t> max_points) {
             const Points front = run.front(max_points);
             return py::make_tuple(points_to_python(front, run.dimensions()),
                                   to_array(front.optimality));
           })
      .def("members",
           [](const Run& run) { return points_to_python(run.members(), run.dimensions()); })
      .def(
          "least_infeasible",
          [](const Run& run) { return points_to_python(run.least_infeasible(), run.dimensions()); })
      .def("nodes_of",
           [](const Run& run, const std::vector<double>& x) {
             if (x.size() != run.waiting().cols) throw std::invalid_argument("expected one point");
             return to_array(run.nodes_of(x.data()).view());
           })
      .def_property_readonly("needs_feedback", &Run::needs_feedback)
      .def("save", save)
      .def("restore", [](Run& run, const py::dict& tables) { run.restore(to_tables(tables)); })
      .def("migrate",
           [](Run& run, const py::dict& tables, const Array& x, const Array& values,
              size_t generations) {
             run.migrate(to_tables(tables), view_of(x), view_of(values), generations);
           })
      .def("take_over",
           [](Run& run, const Run& earlier, const Array& x, const Array& values) {
             run.take_over(earlier, view_of(x), view_of(values));
           })
      .def_property_readonly("state_version",
                             [](const Run& run) { return run.state_version().number; })
      .def_property_readonly("refinement_refusal", refusal_of)
      .def_property_readonly("wants_grid_constraints", &Run::wants_grid_constraints)
      .def_property_readonly("tolerance_factor", &Run::tolerance_factor)
      .def_property_readonly("has_fallen_back", &Run::has_fallen_back)
      .def_property_readonly("is_flushed", &Run::is_flushed)
      .def_property_readonly("is_within_generation", &Run::is_within_generation)
      .def_property_readonly("dimensions",
                             [](const Run& run) { return to_tuple(run.dimensions()); })
      .def_property_readonly("evaluations", &Run::evaluations)
      .def_property_readonly("failures", &Run::failures)
      .def_property_readonly("failures_in_a_row", &Run::failures_in_a_row)
      .def_property_readonly("generations", &Run::generations);
}

}  // namespace frontwise::bindings
