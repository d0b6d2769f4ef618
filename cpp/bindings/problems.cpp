#include "bindings/bindings.hpp"
#include "bindings/python_evaluator.hpp"
#include "problems/benchmark_evaluator.hpp"
#include "problems/function_model.hpp"
#include "problems/tape_evaluator.hpp"

namespace frontwise::bindings {
namespace {

// ((F, G, H, CV), the last exception that was skipped or None, the grid constraints)
py::tuple evaluate(Evaluator& evaluator, const Array& x, size_t threads, double equality_tolerance,
                   bool skip_errors, bool with_grid_constraints, const py::object& annotate) {
  const MatrixView rows = view_of(x, evaluator.variables());
  Evaluations out;
  const std::exception_ptr skipped = natively(annotate, [&] {
    EvaluationContext context(threads, python_poll());
    context.errors.skips = skip_errors;
    evaluator.evaluate(rows, out, context, with_grid_constraints);
    return context.errors.last_skipped;
  });
  return py::make_tuple(with_violations(out, equality_tolerance), exception_of(skipped),
                        to_array(out.grid_constraints.view()));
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

}  // namespace

void register_problems(py::module_& module) {
  module.def("is_inside", is_inside);
  module.def("is_floats", [](py::handle source, size_t count) {
    std::vector<double> unused(count + 1);
    return copy_floats(source, count, unused.data());
  });
  const py::class_<Model, std::shared_ptr<Model>> model(module, "Model");
  py::class_<FunctionModel, Model, std::shared_ptr<FunctionModel>>(module, "FunctionModel")
      .def(py::init<std::shared_ptr<Function>>());
  py::class_<Evaluator>(module, "Evaluator")
      .def("evaluate", evaluate)
      .def("grid_constraint_counts",
           [](const Evaluator& evaluator) {
             const auto [constraints, each] = evaluator.grid_constraint_counts();
             return std::pair(constraints, each);
           })
      .def("dimensions",
           [](const Evaluator& evaluator) { return to_tuple(evaluator.dimensions()); });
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
