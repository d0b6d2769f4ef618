"""A front of two objectives as an expert gets it from CasADi and IPOPT.

The model is transcribed by Radau collocation, with one element for each control interval and exact
second derivatives. The programme is built once. After its two ends, it is solved along evenly
spaced lines, each time from the last solution and its multipliers.
"""

from typing import Any

import casadi
import frontwise as fw
import numpy as np

from peers.models import Array

DEGREE = 3
QUIET = {"print_time": False, "ipopt.print_level": 0, "ipopt.sb": "yes", "ipopt.tol": 1e-6}
WARM = {
    "ipopt.warm_start_init_point": "yes",
    "ipopt.mu_init": 1e-6,
    "ipopt.warm_start_bound_push": 1e-8,
    "ipopt.warm_start_mult_bound_push": 1e-8,
}


def _items(vector: Any) -> Any:
    return np.array([*casadi.vertsplit(vector), None], dtype=object)[:-1]


class Transcription:
    """Of a built-in model without parameters, path constraints or equalities, whose controls share
    one grid. Its first unknowns are the model's decision vector."""

    def __init__(self, problem: fw.ControlProblem) -> None:
        model, start = problem._definition, (3 * problem.lower + problem.upper) / 4
        slots = list(model.layout.slots.values())
        intervals, is_linear = (
            slots[0].control.intervals,
            isinstance(slots[0].control, fw.PiecewiseLinear),
        )
        x = casadi.SX.sym("x", problem.n_var)
        final_time = x[-1] if model.layout.has_free_time else model.layout.time_range[0]
        h = final_time / intervals
        shares = casadi.collocation_points(DEGREE, "radau")
        slopes, _, weights = casadi.collocation_coeff(shares)

        # A simulation gives the first guess and the states' sizes.
        places = (np.arange(intervals)[:, None] + shares).ravel() / intervals
        guess = problem.simulate(
            start, places.clip(max=1) * problem.decode(start).final_time
        ).states
        sizes = np.maximum(np.abs(guess).max(axis=0), 1e-3)
        scaled = casadi.SX.sym("z", *guess.T.shape)
        states, y = casadi.diag(sizes) @ scaled, casadi.DM(model.initial_state)
        defects, costs = [], [0, 0]
        for k in range(intervals):
            points = states[:, k * DEGREE : (k + 1) * DEGREE]
            changes = casadi.horzcat(y, points) @ slopes
            for j, share in enumerate(shares):
                along = share if is_linear else 0
                u = [
                    x[s.values][k] * (1 - along) + x[s.values][k + is_linear] * along for s in slots
                ]
                arguments = (k + share) * h, _items(points[:, j]), u
                defects.append(
                    (changes[:, j] - h * casadi.vertcat(*model.dynamics(*arguments))) / sizes
                )
                for m, objective in enumerate(model.objectives.values()):
                    costs[m] += (
                        h * weights[j] * objective.integral(*arguments) if objective.integral else 0
                    )
            y = points[:, -1]
        for m, objective in enumerate(model.objectives.values()):
            costs[m] += objective.final(final_time, _items(y)) if objective.final else 0

        limits = model.final_constraints(final_time, _items(y)) if model.final_constraints else []
        self.unknowns = casadi.vertcat(x, casadi.vec(scaled))
        self.costs = casadi.vertcat(*costs) * np.where(problem.maximize, -1, 1)
        # With a margin, so that they also hold when simulated.
        self.defects, self.limits = casadi.vertcat(*defects), casadi.vertcat(limits) + 1e-6
        self.guess = np.r_[start, (guess / sizes).ravel()]
        self.lower = np.r_[problem.lower, np.full(guess.size, -1e-3)]  # No state is negative.
        self.upper = np.r_[problem.upper, np.full(guess.size, np.inf)]


def sweep(problem: fw.ControlProblem, points: int = 100) -> Array:
    """The decision vectors."""
    model, lag = Transcription(problem), casadi.SX.sym("lag")
    target, weights = casadi.SX.sym("target", 2), casadi.SX.sym("weights", 2)
    programme = {
        "x": casadi.vertcat(model.unknowns, lag),
        "p": casadi.vertcat(target, weights),
        "f": lag,
        "g": casadi.vertcat(model.defects, model.limits, weights * model.costs - target - lag),
    }
    costs = casadi.Function("costs", [programme["x"]], [model.costs])
    cold = casadi.nlpsol("cold", "ipopt", programme, QUIET)
    shared = {"hess_lag": "nlp_hess_l", "jac_g": "nlp_jac_g", "grad_f": "nlp_grad_f"}
    derivatives = {option: cold.get_function(name) for option, name in shared.items()}
    warm = casadi.nlpsol("warm", "ipopt", programme, QUIET | WARM | derivatives)
    bounds = {
        "lbx": np.r_[model.lower, -np.inf],
        "ubx": np.r_[model.upper, np.inf],
        "lbg": np.r_[np.zeros(model.defects.numel()), np.full(model.limits.numel() + 2, -np.inf)],
        "ubg": 0,
    }
    ends = [cold(x0=np.r_[model.guess, 0], p=np.r_[1e3 * (1 - w), w], **bounds) for w in np.eye(2)]
    corners = np.array([costs(end["x"]).full().ravel() for end in ends])
    scale = 1 / np.ptp(corners, axis=0)
    found = [ends[0]]
    for place in np.linspace(*corners, points)[1:]:
        last = found[-1]
        starts = {"x0": last["x"], "lam_x0": last["lam_x"], "lam_g0": last["lam_g"]}
        found.append(warm(p=np.r_[place * scale, scale], **starts, **bounds))
    X = np.array([each["x"].full().ravel()[: problem.n_var] for each in found])
    return X.clip(problem.lower, problem.upper)
