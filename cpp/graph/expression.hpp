// A node with the arithmetic that adds further nodes to its graph, so that a formula reads as one.
#pragma once

#include <string_view>

#include "graph/graph.hpp"

namespace frontwise {

struct Expression {
  Graph* graph = nullptr;
  NodeId node = 0;

  Expression constant(double value) const { return {graph, graph->constant(value)}; }
  bool is(double value) const { return graph->constant_value(node) == value; }
};

// The second operand of an operator, which may be a plain number.
class Operand {
 public:
  Operand(Expression expression) : node_(expression.node) {}
  Operand(double value) : value_(value) {}

  NodeId in(Graph* graph) const { return node_ ? *node_ : graph->constant(value_); }

 private:
  std::optional<NodeId> node_;
  double value_ = 0.0;
};

// The operation of this name in the table.
Expression call(std::string_view name, Expression a);
Expression call(std::string_view name, Expression a, Operand b);

Expression operator-(Expression a);
Expression operator+(Expression a, Operand b);
Expression operator-(Expression a, Operand b);
Expression operator*(Expression a, Operand b);
Expression operator/(Expression a, Operand b);
inline Expression operator-(double a, Expression b) { return b.constant(a) - b; }
inline Expression operator/(double a, Expression b) { return b.constant(a) / b; }

// These give 1 or 0, and 0 if an operand is NaN.
Expression operator<(Expression a, Operand b);
Expression operator<=(Expression a, Operand b);
Expression operator==(Expression a, Operand b);
inline Expression operator>(Expression a, Operand b) {
  return Expression{a.graph, b.in(a.graph)} < a;
}
inline Expression operator>=(Expression a, Operand b) {
  return Expression{a.graph, b.in(a.graph)} <= a;
}

Expression where(Expression condition, Operand if_true, Operand if_false);
inline Expression minimum(Expression a, Operand b) { return call("minimum", a, b); }
inline Expression maximum(Expression a, Operand b) { return call("maximum", a, b); }

// Logic on values that are 1 or 0.
inline Expression operator!(Expression a) { return a == 0.0; }
inline Expression operator&(Expression a, Expression b) { return where(a, b, 0.0); }
inline Expression operator|(Expression a, Expression b) { return where(a, 1.0, b); }

}  // namespace frontwise
