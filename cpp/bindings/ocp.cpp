#include "ocp/ocp.hpp"

#include "bindings/bindings.hpp"
#include "ocp/breakpoints.hpp"
#include "ocp/control_model.hpp"
#include "ocp/interval_simulation.hpp"
#include "ocp/single_shooting.hpp"
#include "ocp/tolerances.hpp"

namespace frontwise::bindings {
namespace {

using namespace py::literals;

Layout make_layout(size_t variables, std::vector<Control> controls, Block free_final_time,
                   double fixed_final_time, Block parameters) {
  Layout layout{variables, std::move(controls), free_final_time, fixed_final_time, parameters};
  layout.validate();
  return layout;
}

// For each control, a row (end, value, slope) for each of its intervals.
std::vector<Array> control_intervals(const Layout& layout, const Array& x) {
  if (static_cast<size_t>(x.size()) != layout.variables) {
    throw std::invalid_argument("expected one decision vector");
  }
  std::vector<Array> tables;
  std::vector<ControlInterval> intervals;
  for (const Control& control : layout.controls) {
    control.write_intervals(x.data(), layout.final_time(x.data()), intervals);
    Matrix rows(0, 3);
    for (const auto& [end, value, slope] : intervals)
      rows.append(std::array{end, value, slope}.data());
    tables.push_back(to_array(rows.view()));
  }
  return tables;
}

// A tolerance that is NaN is left to `choose_tolerances`.
IntegratorOptions make_options(Method method, double rtol, const std::vector<double>& atol,
                               size_t steps, size_t max_steps) {
  IntegratorOptions options{method, rtol, {}, steps, max_steps};
  for (const double absolute : atol) options.tolerances.push_back({absolute});
  return options;
}

// `model` is the graph of the functions of (t, x, u, p), as far as they were traced.
std::shared_ptr<Ocp> make_ocp(const Layout& layout, const std::vector<double>& lower,
                              const std::vector<double>& upper,
                              const std::vector<double>& initial_state, const Graph& model,
                              const Function& rhs, const Function& path, const Function& terminal,
                              const Indices& integral_objectives, const DimensionTuple& dimensions,
                              const IntegratorOptions& options) {
  if (lower.size() != layout.variables || upper.size() != layout.variables ||
      model.inputs().empty()) {
    throw std::invalid_argument("expected bounds for each variable, and time as an input");
  }
  Breakpoints breakpoints = find_breakpoints(model, rhs, layout.final_time(upper.data()));
  auto ocp = std::make_shared<Ocp>(
      Ocp{layout, initial_state,
          make_system(layout, initial_state.size(), integral_objectives.size(), rhs, path,
                      std::move(breakpoints)),
          terminal, integral_objectives, to_dimensions(dimensions), options, /*stage_model=*/{}});
  ocp->validate();
  {
    const py::gil_scoped_release released;
    EvaluationContext context(1, python_poll());
    choose_tolerances(*ocp, lower, upper, context);
  }
  return ocp;
}

Tightening make_tightening(double tolerance_factor, size_t min_steps) {
  if (!(tolerance_factor > 0.0 && tolerance_factor <= 1.0) || min_steps == 0) {
    throw std::invalid_argument("expected a factor in (0, 1], and at least one step");
  }
  return {tolerance_factor, min_steps};
}

py::tuple record(SingleShooting& evaluator, const Array& x, std::vector<double> times,
                 bool with_steps, double equality_tolerance, const py::object& annotate) {
  const MatrixView rows = view_of(x, evaluator.variables());
  if (rows.rows != 1) throw std::invalid_argument("expected one candidate");
  Recording recording{std::move(times), with_steps, {}};
  Evaluations out;
  natively(annotate, [&] {
    EvaluationContext context(1, python_poll());
    evaluator.record(rows[0], recording, out, context);
  });
  return py::make_tuple(to_array(recording.rows.view()), with_violations(out, equality_tolerance));
}

// (values, the largest defect, rows)
py::tuple intervals_to_python(const Ocp& ocp, const Tightening& tightening,
                              const std::vector<double>& x, const Array& nodes) {
  const MatrixView table = view_of(nodes, 1 + ocp.system.states);
  if (x.size() != ocp.layout.variables || table.rows < 2 || !ocp.terminal.tape) {
    throw std::invalid_argument("expected a traced problem, a decision vector and its nodes");
  }
  const IntervalSimulation result = simulate_intervals(ocp, tightening, x.data(), table, true);
  return py::make_tuple(to_array(result.values), result.defect, to_array(result.rows.view()));
}

void register_enums(py::module_& module) {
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
}

}  // namespace

void register_ocp(py::module_& module) {
  register_enums(module);
  py::class_<Block>(module, "Block").def(py::init<size_t, size_t>());
  py::class_<Control>(module, "Control").def(py::init<Shape, double, double, Block, Block>());
  py::class_<Layout>(module, "Layout")
      .def(py::init(&make_layout), py::kw_only(), "variables"_a, "controls"_a, "free_final_time"_a,
           "fixed_final_time"_a, "parameters"_a)
      .def("control_intervals", control_intervals);
  py::class_<IntegratorOptions>(module, "IntegratorOptions").def(py::init(&make_options));
  py::class_<Ocp, std::shared_ptr<Ocp>>(module, "Ocp")
      .def(py::init(&make_ocp), py::kw_only(), "layout"_a, "lower"_a, "upper"_a, "initial_state"_a,
           "model"_a, "rhs"_a, "path"_a, "terminal"_a, "integral_objectives"_a, "dimensions"_a,
           "options"_a)
      .def_property_readonly("atol", [](const Ocp& ocp) {
        std::vector<double> atol;
        atol.reserve(ocp.options.tolerances.size());
        for (const Tolerance& tolerance : ocp.options.tolerances)
          atol.push_back(tolerance.absolute);
        return atol;
      });
  py::class_<ControlModel, Model, std::shared_ptr<ControlModel>>(module, "ControlModel")
      .def(py::init<std::shared_ptr<Ocp>, std::vector<double>, std::vector<double>, double>())
      .def_property_readonly("is_too_large", [](const ControlModel& model) {
        return !model.prefers_dense_solver() && !model.fits_structured_solver();
      });
  module.def("simulate_intervals", intervals_to_python);
  py::class_<Tightening>(module, "Tightening")
      .def(py::init(&make_tightening), "tolerance_factor"_a, "min_steps"_a);
  py::class_<SingleShooting, Evaluator>(module, "SingleShooting")
      .def(py::init<std::shared_ptr<Ocp>, Tightening>(), "ocp"_a, "tightening"_a = Tightening())
      .def("record", record)
      .def("first_failures", &SingleShooting::first_failures, py::return_value_policy::copy)
      .def("is_untroubled", &SingleShooting::is_untroubled)
      .def("outcomes", &SingleShooting::status_counts, py::return_value_policy::copy);
}

}  // namespace frontwise::bindings
