"""From the functions of a control problem to the model that the native integrator runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._problems.cache import Compiled
from frontwise._problems.layout import Layout
from frontwise._problems.objectives import Objective
from frontwise._support import checks
from frontwise._tracing.compiler import Compiler, compiling
from frontwise._tracing.traced_function import Signature, TracedFunction

Function = Callable[..., Any]
# One for all components, or one for each state. NaN and None leave it to the core to choose.
AbsoluteTolerance = float | tuple[float, ...] | None
IntegratorOptions = tuple[_core.Method, float, AbsoluteTolerance, int, int]  # As in ControlProblem.
_PROBES = 8  # Points at which a tape is compared with its function. Each costs a call.


@dataclass(frozen=True)
class OdeDefinition:
    dynamics: Function
    initial_state: list[float]
    layout: Layout
    objectives: dict[str, Objective]
    path_constraints: Function | None
    final_constraints: Function | None
    final_equalities: Function | None
    stepping: IntegratorOptions

    def __post_init__(self) -> None:
        last = ("p",) if self.layout.parameters else ()
        checks.takes("dynamics", self.dynamics, ("t", "x", "u", *last))
        for arguments, functions in (("txu", self._running()), ("tx", self._final())):
            for label, function in functions.items():
                checks.takes(label, function, (*arguments, *last))

    @cached_property
    def functions(self) -> list[Function]:
        return [self.dynamics, *self._running().values(), *self._final().values()]

    def compile(self) -> Compiled[_core.Ocp]:
        states = len(self.initial_state)
        signatures = (self._signature(at_end) for at_end in (False, True))
        with compiling(self.functions, *signatures) as (running, final):
            dynamics = running.add("dynamics", self.dynamics, states)
            integrands, final_terms = {}, []
            for index, (name, objective) in enumerate(self.objectives.items()):
                if objective.integral is not None:
                    integrands[index] = running.add(_label(name, "integral"), objective.integral, 1)
                final_terms.append(
                    objective.final and final.add(_label(name, "final"), objective.final, 1)
                )
            path = _add_if_given(running, "path_constraints", self.path_constraints)
            inequalities = _add_if_given(final, "final_constraints", self.final_constraints)
            equalities = _add_if_given(final, "final_equalities", self.final_equalities)

        layout = self.layout
        model = _core.Ocp(
            layout=layout.native(),
            lower=[variable.lower for variable in layout.variables],
            upper=[variable.upper for variable in layout.variables],
            initial_state=self.initial_state,
            model=running.graph,
            # A constraint that is met exactly must not be broken by a rounding.
            rhs=running.function(
                [dynamics, *integrands.values(), *path], relaxed_outputs=states + len(integrands)
            ),
            path=running.function(path),
            terminal=final.function([*final_terms, *inequalities, *equalities]),
            options=self._native_options(states + len(integrands) + _size(path)),
            integral_objectives=list(integrands),
            dimensions=(len(self.objectives), _size(path + inequalities), _size(equalities)),
        )
        return Compiled(model, [running, final])

    def component_name(self, component: int, state_names: tuple[str, ...]) -> str:
        """The integrator's components are the states, the integrals and the path constraints."""
        names = [f"state {name!r}" for name in state_names]
        names += [f"the integral of {name!r}" for name, o in self.objectives.items() if o.integral]
        return (
            names[component]
            if component < len(names)
            else f"path constraint {component - len(names)}"
        )

    def _native_options(self, components: int) -> _core.IntegratorOptions:
        method, rtol, atol, steps, max_steps = self.stepping
        tolerances = [atol] * components if isinstance(atol, float) else list(atol or ())
        tolerances += [math.nan] * (components - len(tolerances))
        return _core.IntegratorOptions(method, rtol, tolerances, steps, max_steps)

    def _running(self) -> dict[str, Function]:
        terms = {_label(name, "integral"): o.integral for name, o in self.objectives.items()}
        return _given({**terms, "path_constraints": self.path_constraints})

    def _final(self) -> dict[str, Function]:
        terms = {_label(name, "final"): o.final for name, o in self.objectives.items()}
        terms["final_constraints"] = self.final_constraints
        return _given({**terms, "final_equalities": self.final_equalities})

    def _signature(self, at_end: bool) -> Signature:
        """The inputs are (t, x, u, p), or (t, x, p) at the end."""
        layout = self.layout
        # On the way, the final time itself is never reached: prices[int(t)] needs no last entry.
        time = layout.time_range if at_end else (0.0, math.nextafter(layout.time_range[1], 0.0))
        controls = [] if at_end else [(slot.lower, slot.upper) for slot in layout.slots.values()]
        # Where the states will go is unknown, so probes stay near the start and keep its signs.
        states = [(x / 2, x * 1.5) if x else (0.05, 0.5) for x in self.initial_state]
        low, high = np.array([time, *states, *controls, *layout.parameters.values()]).T
        probes = low + (high - low) * np.random.default_rng(0).random((_PROBES, len(low)))

        x = slice(1, 1 + len(states))
        u = slice(x.stop, x.stop + len(controls))
        probes[0, 0], probes[0, x] = time[0], self.initial_state
        arguments: list[int | slice] = [0, x] if at_end else [0, x, u]
        if layout.parameters:
            arguments.append(slice(u.stop, None))
        ranges = {i: (low[i], high[i]) for i in (0, *range(x.stop, len(low)))}
        return Signature(tuple(arguments), probes, ranges)


def _label(objective: str, term: str) -> str:
    return f"{term}= of objective {objective!r}"


def _given(functions: dict[str, Function | None]) -> dict[str, Function]:
    return {label: function for label, function in functions.items() if function is not None}


def _add_if_given(
    compiler: Compiler, label: str, function: Function | None
) -> list[TracedFunction]:
    return [] if function is None else [compiler.add(label, function, None, is_constraint=True)]


def _size(parts: list[TracedFunction]) -> int:
    return sum(part.size or 0 for part in parts)
