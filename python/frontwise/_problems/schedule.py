"""A decision as an operator would carry it out."""

from dataclasses import dataclass

import numpy as np

from frontwise._problems.controls import BangBang, PiecewiseLinear
from frontwise._problems.layout import Layout
from frontwise._support.checks import Array
from frontwise._support.tables import display
from frontwise._support.tables.writing import Tabular


@dataclass(frozen=True, eq=False, repr=False)
class Schedule(Tabular):
    """A row for each stretch of time in which no control jumps or bends.

    The columns are "start" and "end", each control's value, and the parameters. A piecewise linear
    control has two columns, "NAME at start" and "NAME at end".
    """

    columns: tuple[str, ...]
    values: Array

    def _table(self) -> tuple[tuple[str, ...], Array]:
        return self.columns, self.values

    def __repr__(self) -> str:
        return display.as_text(self.columns, self.values.tolist())

    def _repr_html_(self) -> str:
        return display.as_html(self.columns, self.values.tolist())


def schedule_of(layout: Layout, x: Array) -> Schedule:
    profiles, end = control_profiles(layout, x), layout.final_time(x)
    edges = np.unique(np.concatenate([[0.0, end], *(times for times, _ in profiles.values())]))
    starts, ends = edges[:-1], edges[1:]
    columns = [("start", starts), ("end", ends)]
    for name, (times, values) in profiles.items():
        if isinstance(layout.slots[name].control, PiecewiseLinear):
            columns.append((f"{name} at start", np.interp(starts, times, values)))
            columns.append((f"{name} at end", np.interp(ends, times, values)))
        else:
            columns.append((name, values[np.searchsorted(times, starts, side="right") - 1]))
    parameters = zip(layout.parameters, layout.parameter_values(x), strict=True)
    columns += [(name, np.full(len(starts), value)) for name, value in parameters]
    names, table = zip(*columns, strict=True)
    return Schedule(names, np.column_stack(table))


def control_profiles(layout: Layout, x: Array) -> dict[str, tuple[Array, Array]]:
    """Each control's nodes from 0 to the final time, and its value from each one onwards."""
    profiles = {}
    # The very intervals that a simulation follows.
    tables = layout.native().control_intervals(x)
    for (name, slot), intervals in zip(layout.slots.items(), tables, strict=True):
        times, values = np.r_[0.0, intervals[:, 0]], intervals[:, 1]
        if isinstance(slot.control, BangBang):
            times, values = _true_switches(times, values)
        elif isinstance(slot.control, PiecewiseLinear):
            values = x[slot.values]
        profiles[name] = times, np.r_[values, values[-1]][: len(times)]
    return profiles


def _true_switches(times: Array, levels: Array) -> tuple[Array, Array]:
    """Without the stretches that have no length, or the level of the one before."""
    lasts = np.diff(times) > 0
    starts, levels = times[:-1][lasts], levels[lasts]
    changes = np.r_[True, np.diff(levels) != 0]
    return np.r_[starts[changes], times[-1]], levels[changes]
