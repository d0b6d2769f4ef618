"""CasADi and IPOPT as an expert would use them: exact Hessians, and primal and dual warm starts."""

from collections.abc import Callable

import casadi as ca
import numpy as np
from control_suite.definition import Problem

from peers.control.shooting import QUIET, Shooting
from peers.control.sweep import Point, Programme
from peers.models import Array

COLD = {"print_level": 0, "sb": "yes", "tol": 1e-8, "max_iter": 500, "honor_original_bounds": "yes"}
PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
WARM = COLD | {"warm_start_init_point": "yes", "mu_init": 1e-7, "max_iter": 100}
WARM |= {f"warm_start_{push}": 1e-8 for push in PUSHES}
DERIVATIVES = {"grad_f": "nlp_grad_f", "jac_g": "nlp_jac_g", "hess_lag": "nlp_hess_l"}


def _interval(shooting: Shooting) -> ca.Function:
    nx, nu = shooting.nx, shooting.nu
    t, h, p = ca.SX.sym("t"), ca.SX.sym("h"), ca.SX.sym("p", len(shooting.problem.parameters))
    x, inner, next_x = ca.SX.sym("x", nx), ca.SX.sym("z", nx, shooting.inner), ca.SX.sym("y", nx)
    u, next_u = ca.SX.sym("u", nu), ca.SX.sym("v", nu)
    end, defects, *rest = shooting.interval(t, h, x, ca.horzcat(inner, next_x), u, next_u, p)
    outputs = [defects if shooting.inner else end - next_x, *rest]
    return ca.Function("interval", [t, h, x, inner, next_x, u, next_u, p], outputs, {"cse": True})


class Ipopt(Programme):
    """The unknowns are the decisions, the states at the ends of intervals, and those within."""

    def __init__(self, problem: Problem) -> None:
        self.shooting = shooting = Shooting(problem)
        n, nx, n_controls = problem.intervals, shooting.nx, shooting.nu * problem.nodes
        scaled, mix = ca.SX.sym("d", len(shooting.lower)), ca.SX.sym("mix", 4)
        states, inner = ca.SX.sym("X", nx, n), ca.SX.sym("Z", nx, n * shooting.inner)
        decisions = shooting.lower + shooting.span * scaled
        u = ca.reshape(decisions[:n_controls], problem.nodes, shooting.nu).T
        final_time, p = shooting.time_and_parameters(decisions[n_controls:, 0])
        times, starts = final_time * ca.DM(range(n)).T / n, ca.horzcat(np.zeros(nx), states[:, :-1])
        defects, limits, integrals = _interval(shooting).map(n)(
            times, final_time / n, starts, inner, states, u[:, :n], u[:, -n:], p
        )
        final, below, zero = shooting.end(final_time, states[:, -1], p)
        costs = problem.signs * (final + ca.sum2(integrals))
        equalities = ca.veccat(defects, zero)
        inequalities = ca.veccat(
            shooting.limits_at_start(u[:, 0], p), limits, below, ca.dot(mix[2:], costs)
        )
        unknowns, constraints = (
            ca.veccat(scaled, states, inner),
            ca.veccat(equalities, inequalities),
        )
        nlp = {"x": unknowns, "p": mix, "f": ca.dot(mix[:2], costs), "g": constraints}

        self.cold = ca.nlpsol("cold", "ipopt", nlp, QUIET | {"ipopt": COLD | problem.hints.ipopt})
        shared = {option: self.cold.get_function(name) for option, name in DERIVATIVES.items()}
        shared |= {"no_nlp_grad": True, "calc_lam_p": False, "ipopt": WARM | problem.hints.ipopt}
        self.warm = ca.nlpsol("warm", "ipopt", nlp, QUIET | shared)
        self.costs = ca.Function("costs", [unknowns], [costs])
        free = np.full(unknowns.numel() - scaled.numel(), np.inf)
        self.bounds = {
            "lbx": np.r_[np.zeros(scaled.numel()), -free],
            "ubx": np.r_[np.ones(scaled.numel()), free],
            "lbg": np.r_[np.zeros(equalities.numel()), np.full(inequalities.numel(), -np.inf)],
        }

    def _point(self, unknowns: Array, multipliers: dict[str, Array] | None = None) -> Point:
        return Point(unknowns, self.costs(unknowns).full().ravel(), multipliers)

    def guess(self) -> Point:
        decisions, states = self.shooting.guess()
        return self._point(np.r_[decisions, states[:, -1].ravel(), states[:, :-1].ravel()])

    def split(self, point: Point) -> tuple[Array, Array]:
        """In the form of `Shooting.guess`."""
        shooting, n = self.shooting, self.shooting.problem.intervals
        sizes = np.cumsum([len(shooting.lower), n * shooting.nx])
        decisions, states, inner = np.split(point.unknowns, sizes)
        points = inner.reshape(n, shooting.inner, shooting.nx), states.reshape(n, 1, shooting.nx)
        return decisions, np.concatenate(points, axis=1)

    def solve(self, start: Point, weights: Array, row: Array, bound: float) -> Point | None:
        upper = np.r_[np.zeros(len(self.bounds["lbg"]) - 1), bound]
        data = {"x0": start.unknowns, "p": np.r_[weights, row], "ubg": upper, **self.bounds}
        attempts = [(self.warm, start.multipliers)] if start.multipliers else []
        for solver, multipliers in (*attempts, (self.cold, {})):
            found = solver(**data, **multipliers)
            if solver.stats()["success"]:
                multipliers = {"lam_x0": found["lam_x"], "lam_g0": found["lam_g"]}
                return self._point(found["x"].full().ravel(), multipliers)
        return None

    def decisions(self, point: Point) -> Array:
        return self.shooting.unscaled(point.unknowns[: len(self.shooting.lower)])


def sweeper(problem: Problem) -> Callable[[], Array]:
    """Building the programme is part of the work."""
    return lambda: Ipopt(problem).front()
