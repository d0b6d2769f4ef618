"""A branch for each cell of a grid costs a few runs of that cell, and is joined soundly."""

import ast
import importlib.util
import linecache
import math
import random
from typing import NamedTuple

import frontwise as fw
import numpy as np
import pytest
from frontwise._tracing.recorder import Recorder
from scipy.integrate import solve_ivp
from support import control_problem
from tracing_checks import assert_faithful, assert_traced, points, results

CELLS = 40
ONES = np.ones(CELLS)


def if_elif_else(x):
    rates = np.zeros(len(x))
    for i in range(len(x)):
        inflow = 1.0 if i == 0 else x[i - 1]
        if x[i] > 2:
            spill = x[i] - 2
            rates[i] = inflow - spill
        elif 0 < x[i] <= 1 or not inflow > -1:
            rates[i] -= math.exp(x[i])
        else:
            rates[i] = inflow
    return rates


def expressions(x):
    first = [v if v > 0 else 0.1 * v for v in x]
    return [*first, sum((v > 1 and v < 3) * 2.0 for v in x), sum((v < 0 or v) * 1.0 for v in x)]


def limiter(ratio, cap=2.0):
    if ratio <= 0:
        return 0.0, ratio
    ratio = ratio / 2
    for edge in (0.5, 1.0):
        if ratio < edge:
            return edge, 1
    return cap, -1


def early_returns(x):
    return [a * b for a, b in map(limiter, x)]


def accumulators(x):
    total, count, sums = 0.0, 0, {"low": 0.0}
    for v in x:
        if v < -2:
            continue
        if v > total / 10:
            total += v
            count += 1
        else:
            sums["low"] += v
    return [total, count, sums["low"]]


def appends(x):
    rates = []
    for v in x:
        if v > 0:
            rates.append(np.sqrt(v))
        else:
            rates.append(0)
    return rates


def writes_to_neighbours_and_views(x):
    rates = ONES.copy()
    grid = rates.reshape(4, -1)
    for i, v in enumerate(x):
        if v > rates[i]:
            rates[i - 1] += v
            grid[i % 4] *= 0.9
        else:
            np.add(rates[:2], 0.1, out=rates[:2])
    return rates


def nested_helpers(x):
    total = 0.0

    def add(value: float) -> None:
        nonlocal total
        if value > 0:
            total += value

    def pair(value):
        if value > 1:
            return np.array([value, 1.0])
        return np.array([0.0, value])

    for v in x:
        add(v)
    return [total, *sum(pair(v) for v in x)]


def searches(x):
    found = []
    for v in x:
        k = 0
        while k < 3:
            if v < k:
                break
            k += 1
        found.append((5.0, 6.0, 8.0, 9.0)[k])
    return found


def chooses_a_mode_first(x):
    mode = "up" if x[0] > 0 else "down"
    return [(v if v > 1 else 0) if mode == "up" else (1 if v < 0 else v) for v in x]


class Flux(NamedTuple):
    heat: float
    mass: float


class Wall:
    def flux(self, v):
        return Flux(v, 0.0) if v > 0 else Flux(0.0, -v)


class Rod(Wall):
    __gain = 2.0

    def flux(self, v):
        if v > 3:
            return Flux(3.0, 1.0)
        return super().flux(v)

    def __call__(self, x):
        return [self.__gain * self.flux(v).heat + self.flux(v).mass for v in x]


@pytest.mark.parametrize(
    "function",
    [
        if_elif_else,
        expressions,
        early_returns,
        accumulators,
        appends,
        writes_to_neighbours_and_views,
        nested_helpers,
        searches,
        chooses_a_mode_first,
        Rod(),
        lambda x: [v if v > 0 else 0 for v in x],
    ],
)
def test_a_branch_for_each_cell_is_traced(function):
    assert_traced(function, points(CELLS))


def consumes_an_iterator(x):
    weights, total = iter(range(99)), 0.0
    for v in x:
        if v > 2:
            total += next(weights)
    return [total]


def appends_sometimes(x):
    kept = [0.0]
    for v in x:
        if v > 2:
            kept.append(v)
    return [len(kept), kept[-1]]


def writes_to_the_chosen_array(x):
    low, high = np.zeros(1), np.zeros(1)
    for v in x:
        chosen = high if v > 2 else low
        chosen[0] += v
    return [low[0], high[0]]


def reads_the_chosen_list_after_a_write(x):
    low, high, total = [0.0], [1.0], 0.0
    for v in x:
        chosen = high if v > 2 else low
        high[0] += 1
        total += chosen[0]
    return [total]


class Meter:
    def __init__(self):
        self.count = 0

    @property
    def next(self):
        self.count += 1
        return self.count


def stores_in_an_attribute(x):
    meter = Wall()
    meter.total = 0.0
    for v in x:
        if v > 2:
            meter.total += v
    return [meter.total]


def stores_by_a_property(x):
    meter = Meter()
    return [meter.next if v > 2 else 0 for v in x]


def raises_to_leave_a_branch(x):
    total = 0.0
    for v in x:
        try:
            if v > 2:
                raise KeyError
            total += v
        except KeyError:
            total -= 1
    return [total]


def asks_whether_a_name_is_bound(x):
    for v in x:
        if v > 2:
            peak = v
    try:
        return [peak]
    except NameError:
        return [0.0]


def adds_to_a_set(x):
    seen = set()
    for i, v in enumerate(x):
        if v > 2:
            seen.add(i % 5)
    return [len(seen)]


@pytest.mark.parametrize(
    "function",
    [
        consumes_an_iterator,
        appends_sometimes,
        writes_to_the_chosen_array,
        reads_the_chosen_list_after_a_write,
        stores_in_an_attribute,
        stores_by_a_property,
        raises_to_leave_a_branch,
        asks_whether_a_name_is_bound,
        adds_to_a_set,
    ],
)
def test_branches_that_cannot_be_joined_give_pythons_values(function):
    assert_traced(function, points(7))
    assert_faithful(function, points(CELLS))


def operations_recorded(monkeypatch, function, cells):
    count, record = [0], Recorder.record

    def counting(*args):
        count[0] += 1
        return record(*args)

    with monkeypatch.context() as patch:
        patch.setattr(Recorder, "record", counting)
        complaints, _, _ = results(function, points(cells, count=1))
    return count[0], complaints


@pytest.mark.parametrize("function", [if_elif_else, early_returns, accumulators])
def test_the_work_is_in_proportion_to_the_cells(monkeypatch, function):
    few, many = (operations_recorded(monkeypatch, function, cells)[0] for cells in (50, 400))
    assert many < 9 * few


def test_without_a_source_too_many_paths_are_given_up_early(monkeypatch):
    function = eval("lambda x: [v if v > 0 else 0 for v in x]")
    count, complaints = operations_recorded(monkeypatch, function, CELLS)
    assert "1,024 paths" in complaints[0]
    assert count < 50 * CELLS
    assert_traced(function, points(10))


def load(path, text):
    path.write_text(text)
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_a_source_that_has_been_edited_since_is_not_used(tmp_path):
    text = "def rates(x):\n    return [v if v < {} else 0 for v in x]\n"
    module = load(tmp_path / "edited.py", text.format(2))
    (tmp_path / "edited.py").write_text(text.format(3))
    assert_faithful(module.rates, points(CELLS))


def random_block(choose, depth, may_leave):
    def number():
        return choose(["a", "b", "v", "d[0]", "d[i]", "view[0]", "kept[1]", "0.5", "helper(v, d)"])

    def test():
        one = f"{number()} {choose(['<', '>='])} {number()} + 0.123"
        return choose([one, f"{one} and v > 1", f"not {one} or a < 0", f"-1 < v < {number()}"])

    lines = []
    for _ in range(choose([1, 2])):
        target = choose(["a", "b", "d[i]", "d[i - 1]", "view[0]", "kept[1]", "view[:2]"])
        value = choose([number(), f"{number()} if {test()} else {number()}"])
        lines.append(f"{target} {choose(['=', '-='])} 0.37 * ({value})")
        if depth and choose([True, True, False]):
            for header in [f"if {test()}:", *choose([[], ["else:"], [f"elif {test()}:", "else:"]])]:
                lines += [header, *(" " + s for s in random_block(choose, depth - 1, True))]
    return lines + ["continue"] * (may_leave and choose([True, False, False, False, False]))


PROGRAM = """
import numpy as np
def helper(v, d):
 if v > 2:
  d[1] += 0.11
  return 1.0
 return v / 3
def function(x):
 a, b, d, kept = 0.1, x[0], np.zeros(len(x)), [0.0, 1.0]
 view = d[::-1]
 for i, v in enumerate(x):
  {}
 return [a, b, *d, *kept]
"""


@pytest.mark.parametrize("seed", range(20))
def test_random_programs_match_python(tmp_path, seed):
    body = random_block(random.Random(seed).choice, 1, False)
    module = load(tmp_path / f"program{seed}.py", PROGRAM.format("\n  ".join(body)))
    assert_traced(module.function, points(12))


def test_a_grid_of_200_cells_is_simulated_on_a_tape():
    def dynamics(t, x, u):
        rates = np.zeros(len(x))
        for i in range(len(x)):
            inflow = u[0] if i == 0 else x[i - 1]
            if x[i] > 0.5:
                rates[i] = inflow - 1.5 * x[i] + 0.25
            else:
                rates[i] = inflow - x[i]
        return rates

    start = np.linspace(0, 1, 200)
    objectives = {"sum": fw.Minimize(final=lambda t, x: x.sum())}
    problem = control_problem(dynamics, start, objectives=objectives)
    reference = solve_ivp(dynamics, (0, 1), start, args=([1.0],), rtol=1e-9, atol=1e-9)
    assert problem.compiled
    assert problem.evaluate([1]).F[0, 0] == pytest.approx(reference.y[:, -1].sum(), rel=1e-5)


def test_a_cell_of_a_notebook_has_a_source(monkeypatch):
    text = "import math\ndef rates(x):\n    return [math.exp(v) if v > 0 else 0 for v in x]\n"
    monkeypatch.setitem(linecache.cache, "<cell 1>", (len(text), None, text.splitlines(True), ""))
    namespace = {"__name__": "__main__"}
    for statement in ast.parse(text).body:  # IPython runs them one by one.
        exec(compile(ast.Module([statement], []), "<cell 1>", "exec"), namespace)
    assert_traced(namespace["rates"], points(CELLS))


def test_a_join_keeps_the_sign_of_zero():
    assert_traced(lambda x: [math.atan2(0.0 if v < 2 else -0.0, -1) for v in x], points(CELLS))


@pytest.mark.parametrize("make", [np.array, list])
def test_a_row_that_was_looked_up_shows_a_later_write_to_its_table(make):
    def function(x):
        table = make([[0.0, 1.0], [2.0, 3.0], [4.0, 5.0]])
        row = table[min(max(int(x[0]), 0), 2)]
        table[2][0] = x[1] if x[1] > 2 else 4.0
        return [*row, *(v if v > 0 else 0.0 for v in x)]

    assert_traced(function, points(CELLS))
