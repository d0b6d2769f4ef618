#include <memory>
#include <tuple>

#include "bindings/bindings.hpp"
#include "simd/kernels.hpp"

namespace frontwise::bindings {
namespace {

using NodeTuple = std::tuple<std::string, Indices, double>;

Function from_graph(size_t inputs, std::vector<NodeTuple> nodes, std::vector<Table> tables,
                    Indices outputs, size_t relaxed_outputs) {
  Graph graph{inputs, {}, std::move(tables), std::move(outputs), relaxed_outputs};
  for (auto& [operation, operands, value] : nodes) {
    graph.nodes.push_back({std::move(operation), std::move(operands), value});
  }
  return {inputs, graph.outputs.size(), compile(graph), {}};
}

// `callable` maps a new array of the inputs to the outputs. Like any holder of a Python object, the
// result may be copied and destroyed only under the GIL.
Function from_callable(size_t inputs, size_t outputs, py::object callable) {
  auto callback = [inputs, outputs, callable = std::move(callable)](const double* in, double* out) {
    const py::gil_scoped_acquire gil;
    const Array values(call_user(callable, to_array(in, inputs)));
    if (static_cast<size_t>(values.size()) != outputs) throw OutputError("wrong number of outputs");
    std::copy_n(values.data(), outputs, out);
  };
  return {inputs, outputs, std::nullopt, std::move(callback)};
}

Array apply_tape(const Function& function, const Array& inputs) {
  if (!function.tape) throw std::invalid_argument("only a tape can be applied to rows");
  const MatrixView rows = view_of(inputs, function.inputs);
  Array outputs({rows.rows, function.outputs});
  chosen_kernels().apply(function, rows, outputs.mutable_data());
  return outputs;
}

}  // namespace

void register_tape(py::module_& module) {
  py::class_<Function, std::shared_ptr<Function>>(module, "Function")
      .def_static("from_graph", from_graph)
      .def_static("from_callable", from_callable)
      .def("__call__", apply_tape);
}

}  // namespace frontwise::bindings
