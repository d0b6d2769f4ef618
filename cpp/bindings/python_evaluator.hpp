// A problem that is a plain Python function, called from the run loop's own thread.
#pragma once

#include <array>

#include "bindings/bindings.hpp"

namespace frontwise::bindings {

// `function` gets a new array each time, which it may change or keep. `read(output, x)` turns what
// it returned into the matrices (F, G, H), or raises OutputError; their widths never change.
// `dimensions` are those widths, or zeros if the function has not returned yet.
class PythonEvaluator final : public Evaluator {
 public:
  PythonEvaluator(size_t variables, py::object function, py::object read, bool vectorized,
                  const Dimensions& dimensions)
      : Evaluator(variables),
        function_(std::move(function)),
        read_(std::move(read)),
        vectorized_(vectorized),
        dimensions_(dimensions) {}

  Dimensions dimensions() const override { return dimensions_; }

 private:
  void fill(MatrixView x, Evaluations& out, EvaluationContext& context) override {
    const py::gil_scoped_acquire gil;
    const auto evaluate_together = [&](size_t first, size_t count) {
      const MatrixView rows = x.slice(first, count);
      read_slowly(as_user([&] { return function_(to_array(rows)); }), rows, first, out);
    };
    if (!vectorized_) {
      one_by_one(x, out, context, [&](size_t row) {
        const py::object output = as_user([&] { return function_(to_array(x[row], x.cols)); });
        if (!read_quickly(output, out.values[row])) read_slowly(output, x.slice(row, 1), row, out);
      });
    } else if (context.errors.guard(x, [&] { evaluate_together(0, x.rows); })) {
      out.done = x.rows;
    } else {
      // Errors are being skipped, and only the candidates that cause one should be lost.
      one_by_one(x, out, context, [&](size_t row) { evaluate_together(row, 1); });
    }
  }

  void read_slowly(py::handle output, MatrixView x, size_t first_row, Evaluations& out) {
    const auto parts = read_(output, to_array(x)).cast<std::array<Array, 3>>();
    if (dimensions_.objectives == 0) {
      dimensions_ = {view_of(parts[0]).cols, view_of(parts[1]).cols, view_of(parts[2]).cols};
      out.reset(out.values.rows(), dimensions_);
    }
    size_t column = 0;
    for (size_t k = 0; k < parts.size(); ++k) {
      const MatrixView part = view_of(parts[k], widths()[k]);
      if (part.rows != x.rows) throw OutputError("wrong number of rows");
      for (size_t i = 0; i < part.rows; ++i) {
        std::copy_n(part[i], part.cols, out.values[first_row + i] + column);
      }
      column += part.cols;
    }
  }

  // Takes the usual outputs without running any Python code. False for all others.
  bool read_quickly(py::handle output, double* values) const {
    if (dimensions_.objectives == 0) return false;
    if (!py::isinstance<py::dict>(output)) {
      return dimensions_.total() == dimensions_.objectives &&
             copy_floats(output, dimensions_.objectives, values);
    }
    size_t keys_read = 0;
    for (size_t k = 0; k < keys_.size(); ++k) {
      const size_t width = widths()[k];
      if (width == 0) continue;
      PyObject* part = PyDict_GetItem(output.ptr(), keys_[k].ptr());
      if (part == nullptr || !copy_floats(part, width, values)) return false;
      values += width;
      ++keys_read;
    }
    return keys_read == py::len(output);
  }

  std::array<size_t, 3> widths() const {
    return {dimensions_.objectives, dimensions_.inequalities, dimensions_.equalities};
  }

  py::object function_;
  py::object read_;
  bool vectorized_;
  Dimensions dimensions_;
  std::array<py::str, 3> keys_ = {"F", "G", "H"};
};

}  // namespace frontwise::bindings
