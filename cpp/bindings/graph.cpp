#include "bindings/python_function.hpp"
#include "graph/bounds.hpp"
#include "graph/derivative.hpp"
#include "graph/rewriting.hpp"
#include "kernels/kernels.hpp"

namespace frontwise::bindings {
namespace {

NodeIds checked(const Graph& graph, NodeIds nodes) {
  for (const NodeId node : nodes) {
    if (node >= graph.size()) throw std::out_of_range("the graph has no such node");
  }
  return nodes;
}

NodeIds checked(const Graph& graph, NodeIds nodes, size_t count) {
  if (nodes.size() != count) throw std::invalid_argument("wrong number of nodes");
  return checked(graph, std::move(nodes));
}

const Node& node_at(const Graph& graph, NodeId node) { return graph[checked(graph, {node})[0]]; }

NodeId apply(Graph& graph, const Operation& operation, NodeIds nodes, std::uint32_t table) {
  if (operation.arity == 0 || (operation.has(kReadsTable) && table >= graph.tables().size())) {
    throw std::invalid_argument("expected an operation with operands, and its table");
  }
  nodes = checked(graph, std::move(nodes), operation.arity);
  Operands operands{};
  std::copy_n(nodes.begin(), operation.arity, operands.begin());
  return graph.apply(operation, operands, table);
}

using NodePairs = std::vector<std::pair<NodeId, NodeId>>;

NodePairs bounds_of(Graph& graph, const NodeIds& outputs, const NodePairs& inputs) {
  std::vector<Enclosure> given;
  for (const auto& [lower, upper] : inputs) {
    checked(graph, {lower, upper});
    given.push_back({{&graph, lower}, {&graph, upper}});
  }
  NodePairs ends;
  for (const auto& [lower, upper] : bounds(graph, checked(graph, outputs), given)) {
    ends.emplace_back(lower.node, upper.node);
  }
  return ends;
}

py::list positions_of(const SparseJacobian& jacobian) {
  py::list positions;
  for (const auto& [row, column] : jacobian.sparsity) positions.append(py::make_tuple(row, column));
  return positions;
}

Function from_callbacks(size_t inputs, std::vector<PythonFunction::Argument> arguments,
                        const std::vector<py::object>& parts) {
  for (const auto& [first, count] : arguments) {
    if (first + count.value_or(1) > inputs) throw std::invalid_argument("no such input");
  }
  PythonFunction function(std::move(arguments), parts);
  const size_t outputs = function.outputs();
  return {inputs, outputs, std::nullopt, std::move(function)};
}

const Tape& tape_of(const Function& function) {
  if (!function.tape) throw std::invalid_argument("the function has no tape");
  return *function.tape;
}

Array apply_tape(const Function& function, const Array& inputs) {
  const MatrixView rows = view_of(inputs, function.inputs);
  Array outputs({rows.rows, tape_of(function).outputs.size()});
  chosen_kernels().apply(function, rows, outputs.mutable_data());
  return outputs;
}

// (the (output, input) of each entry, the function that gives the entries)
py::tuple jacobian_of(const Function& function) {
  Graph graph = tape_of(function).graph->extensible();
  const SparseJacobian found = jacobian(graph, tape_of(function).nodes, graph.inputs());
  return py::make_tuple(positions_of(found), compile(std::move(graph), found.entries));
}

void register_operations(py::module_& module) {
  const auto trait = [](Traits which) {
    return [which](const Operation& operation) { return operation.has(which); };
  };
  py::class_<Operation>(module, "Operation")
      .def_readonly("name", &Operation::name)
      .def_readonly("arity", &Operation::arity)
      .def_property_readonly("is_comparison", trait(kComparison))
      .def_property_readonly("may_raise", trait(kMayRaise))
      .def_property_readonly("reads_table", trait(kReadsTable));
  module.def("operations", all_operations, py::return_value_policy::reference);
}

void register_derivatives(py::class_<Graph>& graph_class) {
  using Nodes = const NodeIds&;
  graph_class
      .def("jacobian",
           [](Graph& graph, Nodes outputs, Nodes variables) {
             const auto found = jacobian(graph, checked(graph, outputs), checked(graph, variables));
             return py::make_tuple(positions_of(found), found.entries);
           })
      .def("forward",
           [](Graph& graph, Nodes outputs, Nodes variables, Nodes direction) {
             return forward(graph, checked(graph, outputs), checked(graph, variables),
                            checked(graph, direction, variables.size()));
           })
      .def("reverse", [](Graph& graph, Nodes outputs, Nodes variables, Nodes weights) {
        return reverse(graph, checked(graph, outputs), checked(graph, variables),
                       checked(graph, weights, outputs.size()));
      });
}

}  // namespace

void register_graph(py::module_& module) {
  using Nodes = const NodeIds&;
  py::register_exception<GraphTooLarge>(module, "GraphTooLargeError", PyExc_ValueError);
  register_operations(module);
  py::class_<Function, std::shared_ptr<Function>>(module, "Function")
      .def_static("from_callbacks", from_callbacks)
      .def("__call__", apply_tape)
      .def("jacobian", jacobian_of);

  py::class_<Graph> graph_class(module, "Graph");
  register_derivatives(graph_class);
  graph_class.def(py::init<size_t, size_t>())
      .def("__len__", &Graph::size)
      .def("copy", [](const Graph& graph) { return graph; })
      .def_property_readonly("inputs", &Graph::inputs)
      .def("constant", &Graph::constant)
      .def("table", &Graph::table)
      .def("apply", apply)
      .def("node",
           [](const Graph& graph, NodeId id) {
             const Node& node = node_at(graph, id);
             const NodeIds operands(node.operands.begin(),
                                    node.operands.begin() + node.operation->arity);
             return std::pair(node.operation->name, operands);
           })
      .def("constant_value",
           [](const Graph& graph, NodeId id) {
             return graph.constant_value(checked(graph, {id})[0]);
           })
      .def("join_paths",
           [](Graph& graph, NodeId condition, Nodes if_true, Nodes if_false) {
             return join_paths(graph, checked(graph, {condition})[0], checked(graph, if_true),
                               checked(graph, if_false, if_true.size()));
           })
      .def("bounds", bounds_of)
      .def("range_of",
           [](const Graph& graph, NodeId id, const std::map<NodeId, Range>& known) {
             return ranges_of(graph, checked(graph, {id}), known).front();
           })
      .def(
          "compile",
          [](const Graph& graph, Nodes outputs, size_t relaxed_outputs) {
            return compile(graph, checked(graph, outputs), relaxed_outputs);
          },
          py::arg("outputs"), py::arg("relaxed_outputs") = 0)
      .def("compile_perturbed",
           [](const Graph& graph, Nodes outputs, const std::vector<double>& errors) {
             if (errors.empty()) throw std::invalid_argument("expected errors");
             Graph copy = graph.extensible();
             const NodeIds moved = perturbed(copy, checked(graph, outputs), errors);
             return compile(std::move(copy), moved);
           });
}

}  // namespace frontwise::bindings
