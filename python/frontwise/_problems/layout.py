"""The decision vector of a control problem: each control's variables, the final time if it is
free, then the parameters. A bang-bang control has its levels, as 0 or 1, and then its switching
times as shares of the final time, in any order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from frontwise import _core
from frontwise._problems.controls import BangBang, Control, PiecewiseLinear
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array


@dataclass(frozen=True, eq=False)
class Decision:
    """A decision vector in physical units. Its attributes are the arguments of `encode`."""

    controls: list[Array]
    """A row of values for each control, in time order."""
    final_time: float
    switching_times: list[Array] | None
    """A row of sorted, absolute times for each bang-bang control; None if there is none."""
    parameters: Array | None
    """In the order of the problem's `parameters`; None if it has none."""


class Variable(NamedTuple):
    name: str
    lower: float
    upper: float
    integer: bool = False


class Slot(NamedTuple):
    """A control and its place in the decision vector."""

    control: Control
    lower: float
    upper: float
    values: slice
    switches: slice | None


class Layout:
    def __init__(self, controls: object, final_time: Any, parameters: object) -> None:
        self.variables: list[Variable] = []
        self.slots: dict[str, Slot] = {}
        for name, control in checks.named("controls", controls, "its shape").items():
            self._add_control(name, control)

        self.has_free_time = not checks.is_number(final_time)
        if self.has_free_time:
            self.time_range = checks.interval("final_time", final_time)
            checks.positive("The lower bound of final_time", self.time_range[0])
            self.variables.append(Variable("final_time", *self.time_range))
        else:
            self.time_range = (checks.positive("final_time", final_time),) * 2

        ranges = {} if parameters is None else checks.named("parameters", parameters, "its bounds")
        self.parameters = {name: _read_parameter(name, pair) for name, pair in ranges.items()}
        self._first_parameter = len(self.variables)
        self.variables += [Variable(name, *pair) for name, pair in self.parameters.items()]
        if not self.variables:
            raise ValueError("There is nothing to optimise: give a control or a parameter.")

    def native_controls(self) -> list[_core.Control]:
        return [
            _core.Control(control._shape, control.intervals, lower, upper, values.start)
            for control, lower, upper, values, _ in self.slots.values()
        ]

    def final_times(self, X: Array) -> Array:
        if self.has_free_time:
            return X[:, self._first_parameter - 1]
        return np.full(len(X), self.time_range[0])

    def final_time(self, x: Array) -> float:
        return float(self.final_times(x[np.newaxis])[0])

    def physical(self, X: Array) -> Array:
        """With bang-bang levels in the control's units, and switching times sorted and absolute."""
        table = X.copy()
        for slot in self.slots.values():
            if slot.switches is not None:
                table[:, slot.values] = np.where(X[:, slot.values] > 0.5, slot.upper, slot.lower)
                table[:, slot.switches] = (
                    np.sort(X[:, slot.switches]) * self.final_times(X)[:, None]
                )
        return table

    def from_physical(self, table: Array) -> Array:
        X = table.copy()
        for name, slot in self.slots.items():
            if slot.switches is not None:
                X[:, slot.values] = [_levels(name, row, slot) for row in table[:, slot.values]]
                with np.errstate(all="ignore"):  # A final time of 0 fails the check of the bounds.
                    X[:, slot.switches] /= self.final_times(table)[:, None]
        return X

    def decode(self, x: Array) -> Decision:
        row = self.physical(x[np.newaxis])[0]
        slots = self.slots.values()
        return Decision(
            controls=[row[slot.values] for slot in slots],
            final_time=self.final_time(x),
            switching_times=[row[slot.switches] for slot in slots if slot.switches] or None,
            parameters=row[self._first_parameter :] if self.parameters else None,
        )

    def encode(
        self, controls: Any, final_time: Any, switching_times: Any, parameters: Any
    ) -> Array:
        x = np.empty(len(self.variables))
        duration = self._read_final_time(final_time)
        if self.has_free_time:
            x[self._first_parameter - 1] = duration
        for name, row in _by_name("controls", controls, list(self.slots)).items():
            slot = self.slots[name]
            values = _row(f"control {name!r}", row, slot.values)
            x[slot.values] = values if slot.switches is None else _levels(name, values, slot)

        switches = {name: slot.switches for name, slot in self.slots.items() if slot.switches}
        if switching_times is None and all(at.start == at.stop for at in switches.values()):
            switching_times = [[]] * len(switches)
        for name, row in _by_name("switching_times", switching_times, list(switches)).items():
            times = _row(f"switching_times of {name!r}", row, switches[name])
            if not (np.diff([0.0, *times, duration]) >= 0).all():
                raise ValueError(
                    f"The switching_times of {name!r} must rise from 0 to the final time, "
                    f"{duration}; got {checks.show(times.tolist())}."
                )
            x[switches[name]] = times / duration

        values_by_name = _by_name("parameters", parameters, list(self.parameters), flat=True)
        x[self._first_parameter :] = [
            checks.number(f"Parameter {name!r}", value) for name, value in values_by_name.items()
        ]
        return x

    def _add_control(self, name: str, control: Control) -> None:
        if not isinstance(control, Control):
            raise TypeError(
                f"Control {name!r} must be a PiecewiseConstant, PiecewiseLinear or BangBang, such "
                f"as PiecewiseConstant(0, 1, intervals=10); got {checks.show(control)}."
            )
        lower, upper = checks.interval(f"control {name!r}", (control.lower, control.upper))
        count = control.intervals + isinstance(control, PiecewiseLinear)
        values = slice(len(self.variables), len(self.variables) + count)
        checks.within_limit("variables", values.stop, size_limits.VARIABLES)
        switches = None
        if isinstance(control, BangBang):
            switches = slice(values.stop, values.stop + count - 1)
            self.variables += [Variable(f"{name}[{k}]", 0, 1, True) for k in range(count)]
            self.variables += [Variable(f"{name}_switch[{k}]", 0, 1) for k in range(count - 1)]
        else:
            self.variables += [Variable(f"{name}[{k}]", lower, upper) for k in range(count)]
        self.slots[name] = Slot(control, lower, upper, values, switches)

    def _read_final_time(self, final_time: Any) -> float:
        low, high = self.time_range
        if final_time is None and low < high:
            raise ValueError(f"The final time is free, so final_time is needed: {low} to {high}.")
        duration = low if final_time is None else checks.positive("final_time", final_time)
        if not self.has_free_time and duration != low:
            raise ValueError(f"The final time is fixed at {low}; got final_time={duration}.")
        return duration


def _read_parameter(name: str, bounds: Any) -> tuple[float, float]:
    if checks.is_number(bounds):
        raise ValueError(
            f"Parameter {name!r} is to be optimised, so it needs bounds (lower, upper); got "
            f"{checks.show(bounds)}. A constant is simply used in the function's code."
        )
    return checks.interval(f"parameter {name!r}", bounds)


def _by_name(label: str, given: Any, names: Sequence[str], flat: bool = False) -> dict[str, Any]:
    """One entry for each name, from a dict or in order. A lone row needs no brackets around it."""
    if isinstance(given, Mapping):
        for name in given:
            checks.choice(f"name in {label}:", name, names)
        entries = [given[name] for name in names if name in given]
    elif given is None or checks.is_number(given):
        entries = [] if given is None else [given]
    else:
        entries = list(given)
        if len(names) == 1 and not flat and all(map(checks.is_number, entries)):
            entries = [entries]
    if len(entries) != len(names):
        raise ValueError(
            f"{label} has {len(entries)} {'values' if flat else 'rows'}; expected {len(names)}, "
            f"one for each of {list(names)}."
        )
    return dict(zip(names, entries, strict=True))


def _row(label: str, given: Any, place: slice) -> Array:
    values = checks.floats(label, given)
    if values.shape != (place.stop - place.start,):
        raise ValueError(
            f"The row for {label} has shape {values.shape}; expected ({place.stop - place.start},)."
        )
    return values


def _levels(name: str, values: Array, slot: Slot) -> Array:
    slack = 1e-6 * (slot.upper - slot.lower)
    is_upper = np.abs(values - slot.upper) <= slack
    if not (is_upper | (np.abs(values - slot.lower) <= slack)).all():
        raise ValueError(
            f"Control {name!r} is bang-bang, so each value must be {slot.lower} or {slot.upper}; "
            f"got {checks.show(values.tolist())}."
        )
    return is_upper.astype(np.float64)
