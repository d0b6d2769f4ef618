#include "graph/expression.hpp"

#include "graph/operation.hpp"

namespace frontwise {
namespace {

Expression binary(const Operation& operation, Expression a, Operand b) {
  return {a.graph, a.graph->apply(operation, {a.node, b.in(a.graph)})};
}

}  // namespace

Expression call(std::string_view name, Expression a) { return call(name, a, a); }
Expression call(std::string_view name, Expression a, Operand b) {
  return binary(find_operation(name), a, b);
}

Expression operator-(Expression a) { return binary(op::negative, a, a); }
Expression operator+(Expression a, Operand b) { return binary(op::add, a, b); }
Expression operator-(Expression a, Operand b) { return binary(op::subtract, a, b); }
Expression operator*(Expression a, Operand b) { return binary(op::multiply, a, b); }
Expression operator/(Expression a, Operand b) { return binary(op::divide, a, b); }
Expression operator<(Expression a, Operand b) { return binary(op::less, a, b); }
Expression operator<=(Expression a, Operand b) { return call("less_equal", a, b); }
Expression operator==(Expression a, Operand b) { return call("equal", a, b); }

Expression where(Expression condition, Operand if_true, Operand if_false) {
  Graph* graph = condition.graph;
  return {graph, graph->apply(op::where, {condition.node, if_true.in(graph), if_false.in(graph)})};
}

}  // namespace frontwise
