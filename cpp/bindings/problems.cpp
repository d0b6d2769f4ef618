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
    violations[i] = violation(out.values[i], out.sizes, equality_tolerance);
  }
  return to_arrays(out.values, out.sizes, violations);
}

// ((F, G, H, CV), the last exception that was skipped or None, the pieces)
py::tuple evaluate(Evaluator& evaluator, const Array& x, size_t threads, double equality_tolerance,
                   bool skip_errors, bool with_pieces, const py::object& annotate) {
  const MatrixView rows = view_of(x, evaluator.variables());
  Evaluations out;
  const std::exception_ptr skipped = natively(annotate, [&] {
    Context context(threads, python_poll());
    context.skip_errors = skip_errors;
    evaluator.evaluate(rows, out, context, with_pieces);
    return context.last_skipped;
  });
  return py::make_tuple(with_violations(out, equality_tolerance), exception_of(skipped),
                        to_array(out.pieces.view()));
}

py::tuple record(ControlEvaluator& evaluator, const Array& x, std::vector<double> times,
                 bool with_steps, double equality_tolerance, const py::object& annotate) {
  const MatrixView rows = view_of(x, evaluator.variables());
  if (rows.rows != 1) throw std::invalid_argument("expected one candidate");
  Recording recording{std::move(times), with_steps, {}};
  Evaluations out;
  natively(annotate, [&] {
    Context context(1, python_poll());
    evaluator.record(rows, recording, out, context);
  });
  return py::make_tuple(to_array(recording.rows.view()), with_violations(out, equality_tolerance));
}

ControlModel make_control_model(std::vector<double> initial_state, std::vector<Control> controls,
                                std::optional<double> fixed_final_time, size_t variables,
                                size_t parameters, std::vector<double> breakpoints,
                                const Function& rates, const Function& path,
                                const Stepping& stepping, const Function& final_values,
                                Indices integral_objectives, const SizeTuple& sizes) {
  ControlModel model{{std::move(initial_state), std::move(controls), fixed_final_time, variables,
                      parameters, std::move(breakpoints), rates, path, stepping},
                     final_values,
                     std::move(integral_objectives),
                     to_sizes(sizes)};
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
  py::enum_<Outcome>(module, "Outcome")
      .value("finished", Outcome::finished)
      .value("finished_stiff", Outcome::finished_stiff)
      .value("not_finite", Outcome::not_finite)
      .value("step_too_small", Outcome::step_too_small)
      .value("step_limit", Outcome::step_limit)
      .value("too_stiff", Outcome::too_stiff);
  py::class_<Control>(module, "Control").def(py::init<Shape, size_t, double, double, size_t>());
  py::class_<Stepping>(module, "Stepping").def(py::init<Method, double, double, size_t, size_t>());
  py::class_<ControlModel, std::shared_ptr<ControlModel>>(module, "ControlModel")
      .def(py::init(&make_control_model), py::kw_only(), "initial_state"_a, "controls"_a,
           "fixed_final_time"_a, "variables"_a, "parameters"_a, "breakpoints"_a, "rates"_a,
           "path"_a, "stepping"_a, "final_values"_a, "integral_objectives"_a, "sizes"_a);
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
      .def("piece_counts",
           [](const Evaluator& evaluator) {
             const auto [constraints, each] = evaluator.piece_counts();
             return std::pair(constraints, each);
           })
      .def("sizes", [](const Evaluator& evaluator) { return to_tuple(evaluator.sizes()); });
  py::class_<ControlEvaluator, Evaluator>(module, "ControlEvaluator")
      .def(py::init<std::shared_ptr<ControlModel>>())
      .def("record", record)
      .def("is_untroubled", &ControlEvaluator::is_untroubled)
      .def("outcomes", &ControlEvaluator::outcomes, py::return_value_policy::copy);
  py::class_<TapeEvaluator, Evaluator>(module, "TapeEvaluator")
      .def(py::init([](std::shared_ptr<Function> function, const SizeTuple& sizes) {
        return std::make_unique<TapeEvaluator>(std::move(function), to_sizes(sizes));
      }));
  py::class_<BenchmarkEvaluator, Evaluator>(module, "BenchmarkEvaluator")
      .def(py::init([](std::string_view family, size_t number, size_t variables, size_t objectives,
                       size_t positions, size_t constraints) {
        const Benchmark problem{number, variables, objectives, positions};
        return std::make_unique<BenchmarkEvaluator>(family, problem, constraints);
      }));
  py::class_<PythonEvaluator, Evaluator>(module, "PythonEvaluator")
      .def(py::init([](size_t variables, py::object function, py::object read, bool vectorized,
                       const SizeTuple& sizes) {
        return std::make_unique<PythonEvaluator>(variables, std::move(function), std::move(read),
                                                 vectorized, to_sizes(sizes));
      }));
}

}  // namespace frontwise::bindings
