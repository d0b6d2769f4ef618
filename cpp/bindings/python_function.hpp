// Users' functions that could not be traced, as the integrator calls them: several hundred times
// for each candidate, so the usual case runs no Python code but theirs.
#pragma once

#include <optional>
#include <utility>

#include "bindings/bindings.hpp"

namespace frontwise::bindings {

// Like any holder of a Python object, it may be copied and destroyed only under the GIL.
class PythonFunction {
 public:
  // The input at `first` as a float, or `second` inputs from there as an array.
  using Argument = std::pair<size_t, std::optional<size_t>>;

  // Each of `parts` is a TracedFunction of the tracer, or None for a zero.
  PythonFunction(std::vector<Argument> arguments, const std::vector<py::object>& parts)
      : arguments_(std::move(arguments)) {
    for (const py::object& part : parts) {
      if (part.is_none()) {
        parts_.push_back({part, part, 1});
      } else {
        parts_.push_back({part, part.attr("function"), part.attr("size").cast<size_t>()});
      }
      outputs_ += parts_.back().size;
    }
  }

  size_t outputs() const { return outputs_; }

  // The outputs of the parts, one after the other.
  void operator()(const double* inputs, double* outputs) const {
    const py::gil_scoped_acquire gil;
    for (const Part& part : parts_) {
      if (part.function.is_none()) {
        *outputs = 0.0;
      } else {
        as_user([&] { call(part, inputs, outputs); });
      }
      outputs += part.size;
    }
  }

 private:
  struct Part {
    py::object owner;
    py::object function;
    size_t size;
  };

  void call(const Part& part, const double* inputs, double* outputs) const {
    // New arrays for each part, as a function may write into its arguments.
    py::tuple arguments(arguments_.size());
    for (size_t i = 0; i < arguments_.size(); ++i) {
      const auto& [first, count] = arguments_[i];
      arguments[i] =
          count ? py::object(to_array(inputs + first, *count)) : py::float_(inputs[first]);
    }
    const auto output = py::reinterpret_steal<py::object>(
        PyObject_CallObject(part.function.ptr(), arguments.ptr()));
    if (!output) {
      py::error_already_set error;
      if (!part.owner.attr("is_outside_domain")(error.value()).cast<bool>()) throw std::move(error);
      std::fill_n(outputs, part.size, kNaN);
    } else if (!copy_floats(output, part.size, outputs) &&
               !copy_floats(part.owner.attr("read")(output), part.size, outputs)) {
      throw OutputError("wrong number of outputs");
    }
  }

  std::vector<Argument> arguments_;
  std::vector<Part> parts_;
  size_t outputs_ = 0;
};

}  // namespace frontwise::bindings
