"""Models that depend on more than their arguments: nothing is ever frozen into a tape silently."""

import collections
import math
import random
import types
from dataclasses import dataclass

import frontwise as fw
import numpy as np
import pytest
from support import control_problem, final_value, untraceable

RATE = 1.0
STORED = 0.0


def keeps_state():
    calls = [0]

    def dynamics(t, x, u):
        calls[0] += 1
        return [1e-9 * calls[0]]

    return dynamics


GENERATOR = np.random.default_rng(0)


@pytest.mark.parametrize(
    "dynamics",
    [
        keeps_state(),
        lambda t, x, u: [1e-12 * GENERATOR.normal()],
        lambda t, x, u: [1.0 if random.random() < 1e-9 else 0.0],
        lambda t, x, u: [1.0 if np.random.rand() < 1e-9 else 0.0],  # noqa: NPY002
        lambda t, x, u: [1.0 if type(t) is float else 2.0],
    ],
)
def test_a_random_or_stateful_model_is_never_frozen(dynamics):
    with pytest.warns(fw.TracingWarning):
        assert not control_problem(dynamics).compiled


def test_a_symbol_that_a_model_has_kept_does_no_harm():
    guesses = collections.deque([1.0], maxlen=1)  # Tracing cannot undo a change to this.

    def dynamics(t, x, u):
        guesses.append(0 * guesses[0] + x[0])
        return [-untraceable(guesses[0])]

    with pytest.warns(fw.TracingWarning):
        assert final_value(control_problem(dynamics)) == pytest.approx(math.exp(-1), rel=1e-5)


def test_a_changed_global_is_used_by_every_kind_of_call(monkeypatch):
    problem = control_problem(lambda t, x, u: [RATE], [0.0])
    calls = [
        lambda: final_value(problem),
        lambda: problem.simulate([0.5]).objectives[0],
        lambda: fw.solve(problem, evaluations=100).F[0, 0],
    ]
    for rate, call in enumerate(calls * 2):
        monkeypatch.setitem(globals(), "RATE", float(rate))
        assert call() == pytest.approx(rate)


@pytest.mark.parametrize("holder", ["closure", "dict", "array", "attribute", "class", "slots"])
def test_a_change_in_a_rarely_taken_branch_is_noticed(holder):
    class Plant:
        rate = 1.0

    @dataclass(slots=True)
    class Slotted:
        rate: float

    rate, table, array, plant, slotted = 1.0, {"k": [1.0]}, np.ones(1), Plant(), Slotted(1.0)
    read, change = {
        "closure": (lambda: rate, None),
        "dict": (lambda: table["k"][0], lambda: table["k"].insert(0, 3.0)),
        "array": (lambda: array[0], lambda: array.fill(3)),
        "attribute": (lambda: plant.rate, lambda: setattr(plant, "rate", 3.0)),
        "class": (lambda: plant.rate, lambda: setattr(Plant, "rate", 3.0)),
        "slots": (lambda: slotted.rate, lambda: setattr(slotted, "rate", 3.0)),
    }[holder]
    problem = control_problem(lambda t, x, u: [1e3 * read() if t > 0.999 else 0], [0.0])
    assert final_value(problem) == pytest.approx(1)
    if change is None:
        rate = 3.0
    else:
        change()
    assert final_value(problem) == pytest.approx(3)


def test_a_change_outside_python_is_noticed(monkeypatch):
    def dynamics(t, x, u):
        import os

        return [float(os.environ["RATE"])]

    problem = control_problem(dynamics, [0.0])
    for rate in (1, 2):
        monkeypatch.setenv("RATE", str(rate))
        assert final_value(problem) == pytest.approx(rate)


@dataclass(slots=True)
class Slot:
    value: float = 0.0


@pytest.fixture(params="attribute class slot dict list array closure global".split())  # noqa: SIM905
def storage(request, monkeypatch):
    """A function that reads a stored number, at first 0, and one that writes it."""

    class Plant:
        value = 0.0

    monkeypatch.setitem(globals(), "STORED", 0.0)
    value = 0.0
    owner = {"attribute": Plant(), "class": Plant, "slot": Slot()}.get(request.param)
    items = {"dict": {0: 0.0}, "list": [0.0], "array": np.zeros(1)}.get(request.param)

    def set_closure(new):
        nonlocal value
        value = new

    def set_global(new):
        global STORED
        STORED = new

    if owner is not None:
        return lambda: owner.value, lambda new: setattr(owner, "value", new)
    if items is not None:
        return lambda: items[0], lambda new: items.__setitem__(0, new)
    return (
        (lambda: value, set_closure) if request.param == "closure" else (lambda: STORED, set_global)
    )


def test_a_value_that_one_function_stores_for_another_is_kept_up_to_date(storage):
    read, write = storage

    def dynamics(t, x, u):
        write(u[0] * x[0])
        return -u * x

    objectives = {
        "made": fw.Maximize(integral=lambda t, x, u: read()),
        "last rate": fw.Maximize(final=lambda t, x: read()),
    }
    with pytest.warns(fw.TracingWarning, match="another call has stored"):
        F = control_problem(dynamics, objectives=objectives).evaluate([[0], [0.5], [1]]).F
    u = np.array([0, 0.5, 1])
    np.testing.assert_allclose(F.T, [1 - np.exp(-u), u * np.exp(-u)], rtol=1e-5)


def test_a_latch_is_reported_and_not_tripped_by_tracing(storage):
    has_burst, set_burst = storage

    def dynamics(t, x, u):
        if x[0] > 5:
            set_burst(1.0)
        return [1 - has_burst()]

    with pytest.warns(fw.TracingWarning, match="keeps state"):
        assert final_value(control_problem(dynamics)) == pytest.approx(2)
    assert has_burst() == 0


@pytest.mark.parametrize(("on", "off"), [(True, False), ("heating", "idle"), (1, None)])
def test_hysteresis_is_reported_by_name(on, off):
    heater = types.SimpleNamespace(mode=off)

    def dynamics(t, x, u):
        if x[0] < 0.2:
            heater.mode = on
        elif x[0] > 2:
            heater.mode = off
        return [1.0 if heater.mode == on else -1.0]

    with pytest.warns(fw.TracingWarning, match="the calls change: mode"):
        assert not control_problem(dynamics).compiled
    assert heater.mode is off


def test_a_count_that_no_result_depends_on_does_no_harm(storage):
    count, set_count = storage

    def dynamics(t, x, u):
        set_count(count() + 1)
        return -x

    assert control_problem(dynamics).compiled
    assert 0 < count() < 30


def test_scratch_attributes_and_lazy_constants_do_no_harm():
    class Plant:
        matrix = None

        def rates(self, t, x, u):
            if self.matrix is None:
                self.matrix = np.array([[-1.0]])
            self.flow = self.matrix @ x
            return self.flow

    plant = Plant()
    problem = control_problem(plant.rates)
    for _ in range(2):
        assert fw.solve(problem, evaluations=100).F[0, 0] == pytest.approx(math.exp(-1), rel=1e-5)
        assert problem.compiled
    assert plant.flow.dtype == float  # No symbol is left behind.
