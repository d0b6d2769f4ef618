"""The decision vector of a control problem, as one table of named blocks.

Each control's variables come first, then the final time if it is free, then the parameters. A
bang-bang control has a block of levels, as 0 or 1, and then one of switching times, as fractions of
the final time and in any order. The core is told where the blocks lie, and works out none of it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from frontwise import _core
from frontwise._problems.controls import BangBang, Control, PiecewiseLinear, shape_of
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array

_LEVEL_TOLERANCE = 1e-6  # Of its range. A level may have been printed with six digits.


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


class Block(NamedTuple):
    """Neighbouring variables with the same meaning and bounds."""

    name: str
    place: slice
    lower: float
    upper: float
    integer: bool
    is_indexed: bool  # Whether its variables are called name[0], name[1], ...

    def variables(self) -> list[Variable]:
        indices = range(self.place.stop - self.place.start)
        names = [f"{self.name}[{k}]" for k in indices] if self.is_indexed else [self.name]
        return [Variable(name, self.lower, self.upper, self.integer) for name in names]


class Slot(NamedTuple):
    """A control and the places of its blocks."""

    control: Control
    lower: float
    upper: float
    values: slice
    switches: slice | None


class Layout:
    def __init__(self, controls: object, final_time: Any, parameters: object) -> None:
        self.blocks: list[Block] = []
        shapes = checks.named("controls", controls, "its shape")
        self.slots = {name: self._add_control(name, control) for name, control in shapes.items()}

        self.has_free_time = not checks.is_number(final_time)
        if self.has_free_time:
            self.time_range = checks.interval("final_time", final_time)
            checks.positive("The lower bound of final_time", self.time_range[0])
        else:
            self.time_range = (checks.positive("final_time", final_time),) * 2
        self._time = self._add_scalars(
            {"final_time": self.time_range} if self.has_free_time else {}
        )

        ranges = {} if parameters is None else checks.named("parameters", parameters, "its bounds")
        self.parameters = {name: _read_parameter(name, pair) for name, pair in ranges.items()}
        self._parameters = self._add_scalars(self.parameters)

        self.variables = [variable for block in self.blocks for variable in block.variables()]
        if not self.variables:
            raise ValueError("There is nothing to optimise: give a control or a parameter.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of any release holds the definition, from which the blocks are made again."""
        controls = {name: slot.control for name, slot in state["slots"].items()}
        final_time = state["time_range"] if state["has_free_time"] else state["time_range"][0]
        Layout.__init__(self, controls, final_time, state["parameters"] or None)

    def native(self) -> _core.Layout:
        controls = [
            _core.Control(shape_of(control), lower, upper, _native(values), _native(switches))
            for control, lower, upper, values, switches in self.slots.values()
        ]
        return _core.Layout(
            variables=len(self.variables),
            controls=controls,
            free_final_time=_native(self._time),
            fixed_final_time=self.time_range[0],
            parameters=_native(self._parameters),
        )

    def parameter_values(self, x: Array) -> Array:
        return x[self._parameters]

    def final_times(self, X: Array) -> Array:
        return X[:, self._time.start] if self.has_free_time else np.full(len(X), self.time_range[0])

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
            parameters=self.parameter_values(row) if self.parameters else None,
        )

    def encode(
        self, controls: Any, final_time: Any, switching_times: Any, parameters: Any
    ) -> Array:
        x = np.empty(len(self.variables))
        duration = self._read_final_time(final_time)
        x[self._time] = duration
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
        x[self._parameters] = [
            checks.number(f"Parameter {name!r}", value) for name, value in values_by_name.items()
        ]
        return x

    def _add_control(self, name: str, control: Control) -> Slot:
        if not isinstance(control, Control):
            raise TypeError(
                f"Control {name!r} must be a PiecewiseConstant, PiecewiseLinear or BangBang, such "
                f"as PiecewiseConstant(0, 1, intervals=10); got {checks.show(control)}."
            )
        lower, upper = checks.interval(f"control {name!r}", (control.lower, control.upper))
        count = control.intervals + isinstance(control, PiecewiseLinear)
        if not isinstance(control, BangBang):
            return Slot(control, lower, upper, self._add_block(name, count, lower, upper), None)
        levels = self._add_block(name, count, 0, 1, integer=True)
        switches = self._add_block(f"{name}_switch", count - 1, 0, 1)
        return Slot(control, lower, upper, levels, switches)

    def _add_scalars(self, bounds: Mapping[str, tuple[float, float]]) -> slice:
        """A block for each; returns the place of them all."""
        start = self._size()
        for name, (lower, upper) in bounds.items():
            self._add_block(name, None, lower, upper)
        return slice(start, self._size())

    def _add_block(
        self, name: str, count: int | None, lower: float, upper: float, integer: bool = False
    ) -> slice:
        """Without a count, it is one variable."""
        place = slice(self._size(), self._size() + (1 if count is None else count))
        checks.within_limit("variables", place.stop, size_limits.VARIABLES)
        self.blocks.append(Block(name, place, lower, upper, integer, count is not None))
        return place

    def _size(self) -> int:
        return self.blocks[-1].place.stop if self.blocks else 0

    def _read_final_time(self, final_time: Any) -> float:
        low, high = self.time_range
        if final_time is None and low < high:
            raise ValueError(f"The final time is free, so final_time is needed: {low} to {high}.")
        duration = low if final_time is None else checks.positive("final_time", final_time)
        if not self.has_free_time and duration != low:
            raise ValueError(f"The final time is fixed at {low}; got final_time={duration}.")
        return duration


def _native(place: slice | None) -> _core.Block:
    return (
        _core.Block(0, 0) if place is None else _core.Block(place.start, place.stop - place.start)
    )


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
    slack = _LEVEL_TOLERANCE * (slot.upper - slot.lower)
    is_upper = np.abs(values - slot.upper) <= slack
    if not (is_upper | (np.abs(values - slot.lower) <= slack)).all():
        raise ValueError(
            f"Control {name!r} is bang-bang, so each value must be {slot.lower} or {slot.upper}; "
            f"got {checks.show(values.tolist())}."
        )
    return is_upper.astype(np.float64)
