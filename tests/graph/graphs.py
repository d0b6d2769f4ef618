"""Builds expression graphs directly, from the core's table of operations."""

import numpy as np
from frontwise import _core
from hypothesis import strategies as st

OPERATIONS = {operation.name: operation for operation in _core.operations()}
TABLE = [-2.0, -0.5, 0.25, 1.0, 3.0]
INPUTS = 3


class Builder:
    """`g.sin(a)` adds that operation. An int is a node, and a float a constant."""

    def __init__(self, inputs=INPUTS):
        self.graph = _core.Graph(inputs, 10**6)
        self.x = self.graph.inputs

    def __getattr__(self, name):
        def add(*operands):
            nodes = [self.graph.constant(a) if isinstance(a, float) else a for a in operands]
            return self.graph.apply(OPERATIONS[name], nodes, self.graph.table(TABLE))

        return add

    def values(self, nodes, points):
        return self.graph.compile(nodes)(np.atleast_2d(np.array(points, float)))

    def dense_jacobian(self, nodes, variables):
        """Its nodes, row by row."""
        entries = dict(zip(*self.graph.jacobian(nodes, variables), strict=True))
        zero, columns = self.graph.constant(0.0), range(len(variables))
        return [entries.get((i, j), zero) for i in range(len(nodes)) for j in columns]


def programs(names, length):
    """Lists of (operation, picks): each step takes its operands from the values before it."""
    picks = st.tuples(*[st.integers(0, 30)] * 3)
    return st.lists(st.tuples(st.sampled_from(sorted(names)), picks), min_size=1, max_size=length)


def run_program(g, program):
    """Returns the nodes of all its steps."""
    values = list(g.x[:INPUTS])
    for name, picks in program:
        operands = [values[-1 - pick % len(values)] for pick in picks[: OPERATIONS[name].arity]]
        values.append(getattr(g, name)(*operands))
    return values[INPUTS:]
