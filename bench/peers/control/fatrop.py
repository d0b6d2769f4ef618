"""CasADi and Fatrop, an interior-point method with a Riccati recursion, on compiled functions.

Fatrop needs stages. A stage's state holds the model's states, the integrals, the final time, the
parameters and a linear control's value. Its input holds the control, or a linear control's next
value, and any collocation points. The scalarisation belongs to the last stage.

Each stage's derivatives are expanded and compiled once, and called for every interval, so that the
C code stays short.
"""

import hashlib
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import casadi as ca
import numpy as np
from control_suite.definition import Problem

from peers.control.ipopt import Ipopt
from peers.control.shooting import QUIET, Shooting
from peers.control.sweep import Point, Programme, SweepError
from peers.models import Array

LIBRARIES = Path(__file__).parents[3] / "build" / "fatrop"
COMPILER = ("gcc", "-O2", "-march=native", "-fno-math-errno", "-fPIC", "-shared")
COLD = {"print_level": 0, "tolerance": 1e-6, "max_iter": 500}
COLD["watchdog_shortened_iter_trigger"] = 1000  # Its steps can overflow, and Fatrop then hangs.
# CasADi passes no multipliers to Fatrop, so a warm start has only the last solution.
# These took the fewest iterations of the settings that were tried at this tolerance.
WARM = COLD | {"mu_init": 1e-7, "bound_push": 1e-7, "bound_frac": 1e-7, "max_iter": 100}


class Stage(NamedTuple):
    """Its unknowns are its state and then its input."""

    unknowns: ca.SX
    given: ca.SX
    cost: ca.SX
    zero: ca.SX
    below: ca.SX

    def functions(self, name: str) -> dict[str, ca.Function]:
        constraints = ca.densify(ca.cse(ca.vertcat(self.zero, self.below)))
        weight, multipliers = ca.SX.sym("weight"), ca.SX.sym("multipliers", constraints.numel())
        lagrangian = weight * self.cost + ca.dot(multipliers, constraints)
        hessian, gradient = ca.hessian(lagrangian, self.unknowns)
        inputs = [self.unknowns, self.given]
        signatures = {
            "f": (inputs, [self.cost]),
            "grad_f": (inputs, [ca.densify(ca.gradient(self.cost, self.unknowns))]),
            "g": (inputs, [constraints]),
            "jac_g": (inputs, [constraints, ca.jacobian(constraints, self.unknowns)]),
            "hess_l": ([*inputs, weight, multipliers], [ca.densify(gradient), hessian]),
        }
        return {
            kind: ca.Function(f"{name}_{kind}", *signature, {"cse": True})
            for kind, signature in signatures.items()
        }


def _with_time_tabulated(stage: Stage, n: int) -> tuple[Stage, ca.DM]:
    """What depends on the stage's number alone is given to it, from a column of the table."""
    constraints = ca.vertcat(stage.zero, stage.below)
    constraints, symbols, values = ca.extract_parametric(ca.cse(constraints), stage.given)
    zero, below = ca.vertsplit(constraints, [0, stage.zero.numel(), constraints.numel()])
    column = ca.Function("column", [stage.given], [ca.vertcat(stage.given, *values)])
    given = ca.vertcat(stage.given, *symbols)
    return stage._replace(given=given, zero=zero, below=below), column.map(n)(ca.DM(range(n)).T)


def _block_diagonal(side_by_side: ca.MX, count: int, last: ca.MX) -> ca.MX:
    return ca.diagcat(*ca.horzsplit_n(side_by_side, count), last)


def _whole_programme(middle: Stage, last: Stage, n: int) -> list[ca.Function]:
    """What CasADi's interface calls. A middle stage's equalities open with minus the next state."""
    middle, table = _with_time_tabulated(middle, n)
    each, final = middle.functions("middle"), last.functions("last")
    size, n_states, rows = middle.unknowns.numel(), last.unknowns.numel(), each["g"].numel_out(0)
    x, mix = ca.MX.sym("x", n * size + n_states), ca.MX.sym("mix", 4)
    weight, multipliers = ca.MX.sym("weight"), ca.MX.sym("y", n * rows + final["g"].numel_out(0))
    stages, end = (ca.reshape(x[: n * size], size, n), table), (x[n * size :], mix)
    k, i = np.divmod(np.arange(n * n_states), n_states)
    places = (k * rows + i).tolist(), ((k + 1) * size + i).tolist()
    next_states = ca.DM(ca.Sparsity.triplet(multipliers.numel(), x.numel(), *places), 1)

    g = ca.veccat(each["g"].map(n)(*stages), final["g"](*end)) + next_states @ x
    gradient = ca.vertcat(ca.DM.zeros(n * size), final["grad_f"](*end))
    (values, blocks), (last_values, block) = each["jac_g"].map(n)(*stages), final["jac_g"](*end)
    jacobian = {
        "g": ca.veccat(values, last_values) + next_states @ x,
        "jac_g_x": _block_diagonal(blocks, n, block) + next_states,
    }
    by_stage = ca.reshape(multipliers[: n * rows], rows, n)
    values, blocks = each["hess_l"].map(n)(*stages, weight, by_stage)
    last_values, block = final["hess_l"](*end, weight, multipliers[n * rows :])
    hessian = {
        "grad_gamma_x": ca.veccat(values, last_values) + next_states.T @ multipliers,
        "hess_gamma_x_x": _block_diagonal(blocks, n, block),
    }
    inputs, f = {"x": x, "p": mix}, final["f"](*end)
    with_multipliers = inputs | {"lam_f": weight, "lam_g": multipliers}
    gradients = {  # Only asked for after a solve, and not that in the parameters.
        "grad_gamma_x": weight * gradient + jacobian["jac_g_x"].T @ multipliers,
        "grad_gamma_p": ca.MX.nan(4),
    }
    signatures = {
        "nlp": (inputs, {"f": f, "g": g}),
        "nlp_f": (inputs, {"f": f}),
        "nlp_g": (inputs, {"g": g}),
        "nlp_grad_f": (inputs, {"grad_f_x": gradient}),
        "nlp_jac_g": (inputs, jacobian),
        "nlp_hess_l": (with_multipliers, hessian),
        "nlp_grad": (with_multipliers, {"f": f, "g": g} | gradients),
    }
    return [
        ca.Function(name, given | outputs, list(given), list(outputs))
        for name, (given, outputs) in signatures.items()
    ]


def _compiled(functions: list[ca.Function]) -> str:
    """A library is kept for the next time, under the hash of its code and the compiler's flags."""
    generator = ca.CodeGenerator("programme")
    for function in functions:
        generator.add(function)
    code = generator.dump()
    library = LIBRARIES / f"{hashlib.sha256(f'{COMPILER}{code}'.encode()).hexdigest()[:16]}.so"
    if not library.exists():
        LIBRARIES.mkdir(parents=True, exist_ok=True)
        unfinished = library.with_suffix(".part")
        command = [*COMPILER, "-x", "c", "-", "-o", unfinished, "-lm"]
        subprocess.run(command, input=code, text=True, check=True)
        unfinished.replace(library)
    return str(library)


class Fatrop(Programme):
    """Path constraints are not imposed at the start, where none of the suite's can bind."""

    max_sweep_seconds = 20  # It would take minutes on `heat_rod`.

    def __init__(self, problem: Problem) -> None:
        self.problem, self.shooting = problem, Shooting(problem)
        middle, last = self._stages()
        n, self.n_states = problem.intervals, last.unknowns.numel()
        self.size = middle.unknowns.numel()
        library = _compiled(_whole_programme(middle, last, n))

        is_equality = [
            row < stage.zero.numel()
            for stage in (*[middle] * n, last)
            for row in range(stage.zero.numel() + stage.below.numel())
        ]
        options = QUIET | {"calc_lam_p": False}
        options |= {"structure_detection": "auto", "equality": is_equality}
        self.cold = ca.nlpsol("cold", "fatrop", library, options | {"fatrop": COLD})
        self.warm = ca.nlpsol("warm", "fatrop", library, options | {"fatrop": WARM})

        self.lower_limits = np.where(is_equality, 0, -np.inf)
        self.places = self._places_of_decisions()
        lower, upper = np.outer([-np.inf, np.inf], np.ones(n * self.size + self.n_states))
        lower[: self.n_states] = upper[: self.n_states] = 0
        lower[self.places], upper[self.places] = 0, 1
        self.bounds = {"lbx": ca.DM(lower), "ubx": ca.DM(upper), "lbg": ca.DM(self.lower_limits)}

    def _stages(self) -> tuple[Stage, Stage]:
        """The state is the model's, the integrals, the constants, and a linear control's value."""
        problem, shooting = self.problem, self.shooting
        nx, nu, n_controls = shooting.nx, shooting.nu, shooting.nu * problem.nodes
        integrated = [i for i, each in enumerate(problem.objectives.values()) if each.integral]
        x, integrals = ca.SX.sym("x", nx), ca.SX.sym("q", len(integrated))
        constants = ca.SX.sym("c", len(shooting.lower) - n_controls)
        held, control = ca.SX.sym("held", nu * problem.linear), ca.SX.sym("u", nu)
        points = ca.SX.sym("z", nx, (shooting.inner + 1) * problem.hints.stiff)
        state, k, mix = ca.vertcat(x, integrals, constants, held), ca.SX.sym("k"), ca.SX.sym("m", 4)

        def unscaled(values: ca.SX, decisions: slice) -> ca.SX:
            return ca.DM(shooting.lower[decisions]) + ca.DM(shooting.span[decisions]) * values

        final_time, p = shooting.time_and_parameters(unscaled(constants, slice(n_controls, None)))
        first_nodes, h = slice(0, n_controls, problem.nodes), final_time / problem.intervals
        ends = (unscaled(u, first_nodes) for u in (held if problem.linear else control, control))
        step = shooting.interval(k * h, h, x, points, *ends, p)
        added = ca.vertcat(ca.SX(0, 1), *(step.integrals[i] for i in integrated))
        next_state = ca.vertcat(step.end, integrals + added, constants, control[: held.numel(), 0])
        zero = ca.vertcat(-next_state, step.defects)
        middle = Stage(ca.veccat(state, control, points), k, ca.SX(0), zero, step.limits)

        costs, below, zero = shooting.end(final_time, x, p)
        for integral, i in zip(integrals.elements(), integrated, strict=True):
            costs[i] += integral
        costs *= problem.signs
        self.costs = ca.Function("costs", [state], [costs])
        self.advance = ca.Function("advance", [middle.unknowns, k], [next_state])
        self.first_constant = nx + len(integrated)
        below = ca.vertcat(below, ca.dot(mix[2:], costs))
        return middle, Stage(state, mix, ca.dot(mix[:2], costs), zero, below)

    def _places_of_decisions(self) -> Array:
        nu, n_constants = self.shooting.nu, self.n_states - self.first_constant
        n_constants -= nu * self.problem.linear
        nodes = self.n_states + self.size * np.arange(self.problem.intervals)
        if self.problem.linear:
            nodes = np.r_[self.n_states - nu, nodes]
        controls = np.add.outer(np.arange(nu), nodes).ravel()
        return np.r_[controls, self.first_constant + np.arange(n_constants)]

    def _point(self, unknowns: Array, multipliers: dict[str, Array] | None = None) -> Point:
        return Point(unknowns, self.costs(unknowns[-self.n_states :]).full().ravel(), multipliers)

    def point_at(self, decisions: Array, states: Array) -> Point:
        """Takes what `Shooting.guess` gives."""
        nx, n = self.shooting.nx, self.problem.intervals
        stages = np.zeros((n + 1, self.size))
        stages.flat[self.places] = decisions
        stages[1:, :nx] = states[:, -1]
        if self.problem.hints.stiff:
            stages[:-1, self.n_states + self.shooting.nu :] = states.reshape(n, -1)
        for k in range(n):
            stages[k + 1, nx : self.n_states] = self.advance(stages[k], k).full().ravel()[nx:]
        return self._point(stages.ravel()[: n * self.size + self.n_states])

    def guess(self) -> Point:
        return self.point_at(*self.shooting.guess())

    def solve(self, start: Point, weights: Array, row: Array, bound: float) -> Point | None:
        # If a bound turned from infinite to finite, CasADi would drop the solver's options.
        upper = np.r_[np.zeros(len(self.lower_limits) - 1), bound if row.any() else 1]
        data = {"x0": start.unknowns, "p": np.r_[weights, row], "ubg": upper, **self.bounds}
        for solver in (self.cold,) if start.multipliers is None else (self.warm, self.cold):
            found = solver(**data)
            if solver.stats()["success"]:
                return self._point(found["x"].full().ravel(), {})
        return None

    def decisions(self, point: Point) -> Array:
        return self.shooting.unscaled(point.unknowns[self.places])


def sweeper(problem: Problem) -> Callable[[], Array]:
    """Only the solves are the work. Where Fatrop cannot solve the ends, it is given IPOPT's."""
    programme = Fatrop(problem)
    try:
        programme.ends()
    except SweepError:
        ipopt = Ipopt(problem)
        ends = (programme.point_at(*ipopt.split(end)) for end in ipopt.ends())
        return partial(programme.sweep, *(end._replace(multipliers={}) for end in ends))
    return programme.front
