#include <memory>
#include <tuple>

#include "bindings/python_function.hpp"
#include "kernels/kernels.hpp"
#include "tape/derivative.hpp"

namespace frontwise::bindings {
namespace {

using NodeTuple = std::tuple<std::string, Indices, double>;

Function from_graph(size_t inputs, std::vector<NodeTuple> nodes, std::vector<Table> tables,
                    Indices outputs, size_t relaxed_outputs) {
  Graph graph{inputs, {}, std::move(tables), std::move(outputs), relaxed_outputs};
  for (auto& [operation, operands, value] : nodes) {
    graph.nodes.push_back({std::move(operation), std::move(operands), value});
  }
  const auto shared = std::make_shared<const Graph>(std::move(graph));
  return {inputs, shared->outputs.size(), compile(*shared), {}, shared};
}

Function from_parts(size_t inputs, std::vector<PythonFunction::Argument> arguments,
                    const std::vector<py::object>& parts) {
  for (const auto& [first, count] : arguments) {
    if (first + count.value_or(1) > inputs) throw std::invalid_argument("no such input");
  }
  PythonFunction function(std::move(arguments), parts);
  const size_t outputs = function.outputs();
  return {inputs, outputs, std::nullopt, std::move(function), {}};
}

Array apply_tape(const Function& function, const Array& inputs) {
  if (!function.tape) throw std::invalid_argument("only a tape can be applied to rows");
  const MatrixView rows = view_of(inputs, function.inputs);
  Array outputs({rows.rows, function.outputs});
  chosen_kernels().apply(function, rows, outputs.mutable_data());
  return outputs;
}

// For the tests: the (output, input) of each entry, and the function that gives the entries.
py::tuple jacobian_of(const Function& function) {
  if (!function.graph) throw std::invalid_argument("only a tape has a Jacobian");
  const auto jacobian = differentiate(*function.graph, first_indices(function.inputs));
  if (!jacobian) throw std::length_error("the Jacobian's tape would be too long");
  py::list places;
  for (const auto& [output, input] : jacobian->places) places.append(py::make_tuple(output, input));
  return py::make_tuple(places, jacobian->entries);
}

}  // namespace

void register_tape(py::module_& module) {
  py::class_<Function, std::shared_ptr<Function>>(module, "Function")
      .def_static("from_graph", from_graph)
      .def_static("from_parts", from_parts)
      .def("__call__", apply_tape)
      .def("jacobian", jacobian_of);
}

}  // namespace frontwise::bindings
