#include "bindings/bindings.hpp"
#include "bindings/python_evaluator.hpp"
#include "problems/benchmark_evaluator.hpp"
#include "problems/control_evaluator.hpp"
#include "problems/tape_evaluator.hpp"

namespace frontwise::bindings {
namespace {

using namespace py::literals;

py::tuple with_violations(const Evaluations& out, double equality_tolerance) {
  std::vector<double> violations(out.values.rows());
  for (size_t i = 0; i < violations.size(); ++i) {
    violations[i] = violation(out.values[i], out.dimensions, equality_tolerance);
  }
  return to_arrays(out.values, out.dimensions, violations);
}

// ((F, G, H, CV), the last exception that was skipped or None, the pieces)
py::tuple evaluate(Evaluator& evaluator, const Array& x, size_t threads, double equality_tolerance,
                   bool skip_errors, bool with_grid_constraints, const py::object& annotate) {
  const MatrixView rows = view_of(x, evaluator.variables());
  Evaluations out;
  const std::exception_ptr skipped = natively(annotate, [&] {
    EvaluationContext context(threads, python_poll());
    context.skip_errors = skip_errors;
    evaluator.evaluate(rows, out, context, with_grid_constraints);
    return context.last_skipped;
  });
  return py::make_tuple(with_violations(out, equality_tolerance), exception_of(skipped),
                        to_array(out.grid_constraints.view()));
}

py::tuple record(SingleShooting& evaluator, const Array& x, std::vector<double> times,
                 bool with_steps, double equality_tolerance, const py::object& annotate) {
  const MatrixView rows = view_of(x, evaluator.variables());
  if (rows.rows != 1) throw std::invalid_argument("expected one candidate");
  Recording recording{std::move(times), with_steps, {}};
  Evaluations out;
  natively(annotate, [&] {
    EvaluationContext context(1, python_poll());
    evaluator.record(rows, recording, out, context);
  });
  return py::make_tuple(to_array(recording.rows.view()), with_violations(out, equality_tolerance));
}

Ocp make_control_model(std::vector<double> initial_state, std::vector<Control> controls,
                       std::optional<double> fixed_final_time, size_t variables, size_t parameters,
                       std::vector<double> breakpoints, const Function& rates, const Function& path,
                       const IntegratorOptions& stepping, const Function& final_values,
                       Indices integral_objectives, const DimensionTuple& dimensions) {
  Ocp model{{std::move(initial_state), std::move(controls), fixed_final_time, variables, parameters,
             std::move(breakpoints), rates, path, stepping},
            final_values,
            std::move(integral_objectives),
            to_dimensions(dimensions)};
  model.validate();
  return model;
}

// One pass, where NumPy would take three: this stands before every evaluation.
bool is_inside(const Array& x, const Array& lower, const Array& upper) {
  if (lower.size() != upper.size()) throw std::invalid_argument("expected bounds in pairs");
  const MatrixView rows = view_of(x, static_cast<size_t>(lower.size()));
  const double* low = lower.data();
  const double* high = upper.data();
  for (size_t i = 0; i < rows.rows; ++i) {
    for (size_t j = 0; j < rows.cols; ++j) {
      if (!(rows[i][j] >= low[j] && rows[i][j] <= high[j])) return false;
    }
  }
  return true;
}

void register_control_model(py::module_& module) {
  py::enum_<Shape>(module, "Shape")
      .value("constant", Shape::constant)
      .value("linear", Shape::linear)
      .value("bang_bang", Shape::bang_bang);
  py::enum_<Method>(module, "Method")
      .value("auto", Method::automatic)
      .value("rk45", Method::rk45)
      .value("rk4", Method::rk4)
      .value("stiff", Method::stiff);
  py::enum_<JobStatus>(module, "JobStatus")
      .value("finished", JobStatus::finished)
      .value("finished_stiff", JobStatus::finished_stiff)
      .value("not_finite", JobStatus::not_finite)
      .value("step_too_small", JobStatus::step_too_small)
      .value("step_limit", JobStatus::step_limit)
      .value("too_stiff", JobStatus::too_stiff);
  py::class_<Control>(module, "Control").def(py::init<Shape, size_t, double, double, size_t>());
  py::class_<IntegratorOptions>(module, "IntegratorOptions")
      .def(py::init<Method, double, double, size_t, size_t>());
  py::class_<Ocp, std::shared_ptr<Ocp>>(module, "Ocp")
      .def(py::init(&make_control_model), py::kw_only(), "initial_state"_a, "controls"_a,
           "fixed_final_time"_a, "variables"_a, "parameters"_a, "breakpoints"_a, "rates"_a,
           "path"_a, "stepping"_a, "final_values"_a, "integral_objectives"_a, "dimensions"_a);
}

}  // namespace

void register_problems(py::module_& module) {
  register_control_model(module);
  module.def("is_inside", is_inside);
  module.def("is_floats", [](py::handle source, size_t count) {
    std::vector<double> unused(count + 1);
    return copy_floats(source, count, unused.data());
  });
  py::class_<Evaluator>(module, "Evaluator")
      .def("evaluate", evaluate)
      .def("grid_constraint_counts",
           [](const Evaluator& evaluator) {
             const auto [constraints, each] = evaluator.grid_constraint_counts();
             return std::pair(constraints, each);
           })
      .def("dimensions",
           [](const Evaluator& evaluator) { return to_tuple(evaluator.dimensions()); });
  py::class_<SingleShooting, Evaluator>(module, "SingleShooting")
      .def(py::init<std::shared_ptr<Ocp>>())
      .def("record", record)
      .def("is_untroubled", &SingleShooting::is_untroubled)
      .def("outcomes", &SingleShooting::outcomes, py::return_value_policy::copy);
  py::class_<TapeEvaluator, Evaluator>(module, "TapeEvaluator")
      .def(py::init([](std::shared_ptr<Function> function, const DimensionTuple& dimensions) {
        return std::make_unique<TapeEvaluator>(std::move(function), to_dimensions(dimensions));
      }));
  py::class_<BenchmarkEvaluator, Evaluator>(module, "BenchmarkEvaluator")
      .def(py::init([](std::string_view family, size_t number, size_t variables, size_t objectives,
                       size_t positions, size_t constraints) {
        const Benchmark problem{number, variables, objectives, positions};
        return std::make_unique<BenchmarkEvaluator>(family, problem, constraints);
      }));
  py::class_<PythonEvaluator, Evaluator>(module, "PythonEvaluator")
      .def(py::init([](size_t variables, py::object function, py::object read, bool vectorized,
                       const DimensionTuple& dimensions) {
        return std::make_unique<PythonEvaluator>(variables, std::move(function), std::move(read),
                                                 vectorized, to_dimensions(dimensions));
      }));
}

}  // namespace frontwise::bindings
