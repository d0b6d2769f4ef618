// Shared by the bindings: arrays in and out, and calls from native code into Python.
// The Python layer checks what users pass; checks here only keep a wrong call from crashing.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <stdexcept>
#include <tuple>

#include "problems/evaluator.hpp"

namespace frontwise::bindings {

namespace py = pybind11;

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

void register_pareto(py::module_& module);
void register_graph(py::module_& module);
void register_problems(py::module_& module);
void register_ocp(py::module_& module);
void register_search(py::module_& module);
void register_operators(py::module_& module);
void register_nlp(py::module_& module);
void register_shooting(py::module_& module);

using DimensionTuple = std::tuple<size_t, size_t, size_t>;

inline Dimensions to_dimensions(const DimensionTuple& dimensions) {
  return {std::get<0>(dimensions), std::get<1>(dimensions), std::get<2>(dimensions)};
}

inline DimensionTuple to_tuple(const Dimensions& dimensions) {
  return {dimensions.objectives, dimensions.inequalities, dimensions.equalities};
}

inline MatrixView view_of(const Array& array) {
  if (array.ndim() != 2) throw std::invalid_argument("expected a matrix");
  const auto cols = static_cast<size_t>(array.shape(1));
  return {array.data(), static_cast<size_t>(array.shape(0)), cols, cols};
}

inline MatrixView view_of(const Array& array, size_t cols) {
  const MatrixView view = view_of(array);
  if (view.cols != cols) throw std::invalid_argument("the matrix has the wrong number of columns");
  return view;
}

inline Array to_array(const double* values, size_t count) {
  Array array(static_cast<py::ssize_t>(count));
  std::copy_n(values, count, array.mutable_data());
  return array;
}

inline Array to_array(const std::vector<double>& values) {
  return to_array(values.data(), values.size());
}

inline Array to_array(MatrixView matrix) {
  Array array({matrix.rows, matrix.cols});
  double* target = array.mutable_data();
  for (size_t i = 0; i < matrix.rows; ++i) target = std::copy_n(matrix[i], matrix.cols, target);
  return array;
}

// Reads a float, or a flat list, tuple or array of exactly `count` of them. False for all else.
inline bool copy_floats(py::handle source, size_t count, double* target) {
  if (py::isinstance<py::float_>(source)) {
    *target = PyFloat_AsDouble(source.ptr());
    return count == 1;
  }
  if (py::isinstance<py::list>(source) || py::isinstance<py::tuple>(source)) {
    if (py::len(source) != count) return false;
    PyObject** items = PySequence_Fast_ITEMS(source.ptr());
    for (size_t i = 0; i < count; ++i) {
      if (!py::isinstance<py::float_>(items[i])) return false;
      target[i] = PyFloat_AsDouble(items[i]);
    }
    return true;
  }
  if (!py::isinstance<Array>(source)) return false;
  const auto array = py::reinterpret_borrow<Array>(source);
  if (array.ndim() != 1 || static_cast<size_t>(array.size()) != count) return false;
  std::copy_n(array.data(), count, target);
  return true;
}

// (F, G, H, CV)
inline py::tuple to_arrays(const Matrix& values, const Dimensions& dimensions,
                           const std::vector<double>& violations) {
  const MatrixView all = values.view();
  return py::make_tuple(
      to_array(all.columns(0, dimensions.objectives)),
      to_array(all.columns(dimensions.objectives, dimensions.inequalities)),
      to_array(all.columns(dimensions.objectives + dimensions.inequalities, dimensions.equalities)),
      to_array(violations));
}

inline py::tuple with_violations(const Evaluations& out, double equality_tolerance) {
  std::vector<double> violations(out.values.rows());
  for (size_t i = 0; i < violations.size(); ++i) {
    violations[i] = violation(out.values[i], out.dimensions, equality_tolerance);
  }
  return to_arrays(out.values, out.dimensions, violations);
}

// A function's output has the wrong form. That is a fault of the problem, not of one candidate, so
// it is never skipped.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Whether it is an ordinary exception, which Ctrl-C and OutputError are not.
bool is_users(const py::error_already_set& error);

// Runs `call`, which calls a user's function, and turns its exception into a UserError. Needs the
// GIL.
template <class Call>
auto as_user(Call call) {
  try {
    return call();
  } catch (const py::error_already_set& error) {
    if (!is_users(error)) throw;
    throw UserError(std::current_exception());
  }
}

// For a Watchdog: lets Python handle signals, then calls `report` unless that is None.
inline std::function<void()> python_poll(py::handle report = py::handle(Py_None)) {
  return [report] {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!report.is_none()) report();
  };
}

// The Python exception inside `cause`, or None.
py::object exception_of(const std::exception_ptr& cause);

// Raises the user's own exception again, after `annotate(exception, candidates)`.
[[noreturn]] void raise_in_python(const UserError& error, py::handle annotate);

// Runs `work` with the GIL released.
template <class Work>
auto natively(py::handle annotate, Work work) {
  try {
    const py::gil_scoped_release released;
    return work();
  } catch (const UserError& error) {
    raise_in_python(error, annotate);
  }
}

}  // namespace frontwise::bindings
