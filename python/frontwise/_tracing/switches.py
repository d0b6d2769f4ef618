"""Finds the times at which a traced model jumps or bends, so that no step crosses one.

Error control cannot see a pulse such as `5 < t < 5.001` that lies between two of its samples.
"""

import numpy as np

from frontwise._support.checks import Array
from frontwise._tracing.graph import Graph

_TIME = 0  # The first input.
_GRID_POINTS = 4096
_MAX_HALVINGS = 80
_MAX_SWITCHES = 100_000  # A model with more meets the step limit instead.
_STEPPED = frozenset(
    "less less_equal equal not_equal floor ceil rint trunc search floor_divide".split()  # noqa: SIM905
)
_SMOOTH_STEPS = ("tanh", "arctan", "erf", "erfc", "exp")  # exp, for the logistic function.


def switch_times(graph: Graph, end: float) -> Array:
    """Each is the first float at which the model takes its new form."""
    jumps, centres = (_changes(graph, indicators, end) for indicators in _indicators(graph))
    # The argument of exp(-t) is zero at the start, which needs no restart.
    return np.union1d(jumps, centres[centres > 1e-12 * end])


def _changes(graph: Graph, indicators: list[int], end: float) -> Array:
    if not indicators:
        return np.empty(0)
    tape = graph.compile(indicators)

    def forms(times: Array) -> Array:
        inputs = np.zeros((len(times), graph.inputs))
        inputs[:, _TIME] = times
        return np.nan_to_num(tape(inputs), nan=np.pi)

    grid = np.linspace(0.0, end, _GRID_POINTS)
    grid_forms = forms(grid)
    low, high, low_form, high_form = grid[:-1], grid[1:], grid_forms[:-1], grid_forms[1:]
    # Both halves of an interval are kept if both switch, which uncovers pulses inside it.
    for _ in range(_MAX_HALVINGS):
        switches = (low_form != high_form).any(axis=1)
        low, high, low_form, high_form = (a[switches] for a in (low, high, low_form, high_form))
        middle = (low + high) / 2
        if len(low) > _MAX_SWITCHES:
            return np.empty(0)
        if ((middle == low) | (middle == high)).all():
            break
        middle_form = forms(middle)
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
        low_form = np.concatenate([low_form, middle_form])
        high_form = np.concatenate([middle_form, high_form])
    return np.unique(high[(low_form != high_form).any(axis=1)])


def _indicators(graph: Graph) -> tuple[list[int], list[int]]:
    """Step functions of time alone: of the model's form, and of the side of each smooth pulse."""
    of_time = {_TIME}
    indicators, centres = [], []
    for node, (operation, operands, _) in enumerate(graph.nodes.copy()):
        if of_time.isdisjoint(operands):
            continue
        if not all(i in of_time or graph.constant_value(i) is not None for i in operands):
            continue
        of_time.add(node)
        if operation in _STEPPED:
            indicators.append(node)
        elif operation in ("remainder", "fmod"):
            indicators.append(graph.apply("floor_divide", *operands))
        elif operation in ("minimum", "maximum"):
            indicators.append(graph.apply("less", *operands))
        elif operation == "absolute":
            indicators.append(graph.apply("less", operands[0], graph.constant(0.0)))
        elif operation in _SMOOTH_STEPS or (operation == "multiply" and operands[0] == operands[1]):
            # The zero of a square is the centre of a pulse such as exp(-((t - 5) / 0.001) ** 2).
            centres.append(graph.apply("less", operands[0], graph.constant(0.0)))
    return indicators, centres
