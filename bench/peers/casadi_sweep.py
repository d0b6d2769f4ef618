"""A front of two objectives as an expert gets it from CasADi and IPOPT.

The model is transcribed by Radau collocation, with one element for each control interval and exact
second derivatives. The NLP is a Pascoletti-Serafini scalarisation, and is built once. After the two
anchor points, it is solved for evenly spaced reference points, warm-started from the last solution.
"""

from typing import Any

import casadi
import frontwise as fw
import numpy as np

from peers.models import Array

DEGREE = 3
MARGIN = 1e-6  # So that the constraints also hold when simulated.
FAR = 1e3  # A reference point this far out in one objective leaves only the other to minimise.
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
    """Of a built-in model without parameters, path constraints or equalities, whose controls use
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
        nodes = casadi.collocation_points(DEGREE, "radau")
        differentiation, _, weights = casadi.collocation_coeff(nodes)

        # A simulation gives the first guess and the states' scales.
        times = (np.arange(intervals)[:, None] + nodes).ravel() / intervals
        guess = problem.simulate(start, times.clip(max=1) * problem.decode(start).final_time).states
        scales = np.maximum(np.abs(guess).max(axis=0), 1e-3)
        scaled = casadi.SX.sym("z", *guess.T.shape)
        states, y = casadi.diag(scales) @ scaled, casadi.DM(model.initial_state)
        defects, costs = [], [0, 0]
        for k in range(intervals):
            points = states[:, k * DEGREE : (k + 1) * DEGREE]
            changes = casadi.horzcat(y, points) @ differentiation
            for j, node in enumerate(nodes):
                along = node if is_linear else 0
                u = [
                    x[s.values][k] * (1 - along) + x[s.values][k + is_linear] * along for s in slots
                ]
                arguments = (k + node) * h, _items(points[:, j]), u
                defects.append(
                    (changes[:, j] - h * casadi.vertcat(*model.dynamics(*arguments))) / scales
                )
                for m, objective in enumerate(model.objectives.values()):
                    costs[m] += (
                        h * weights[j] * objective.integral(*arguments) if objective.integral else 0
                    )
            y = points[:, -1]
        for m, objective in enumerate(model.objectives.values()):
            costs[m] += objective.final(final_time, _items(y)) if objective.final else 0

        inequalities = (
            model.final_constraints(final_time, _items(y)) if model.final_constraints else []
        )
        self.unknowns = casadi.vertcat(x, casadi.vec(scaled))
        self.costs = casadi.vertcat(*costs) * np.where(problem.maximize, -1, 1)
        self.defects, self.inequalities = (
            casadi.vertcat(*defects),
            casadi.vertcat(inequalities) + MARGIN,
        )
        self.guess = np.r_[start, (guess / scales).ravel()]
        self.lower = np.r_[problem.lower, np.full(guess.size, -1e-3)]  # No state is negative.
        self.upper = np.r_[problem.upper, np.full(guess.size, np.inf)]


def sweep(problem: fw.ControlProblem, points: int = 100) -> Array:
    """The decision vectors."""
    model, deviation = Transcription(problem), casadi.SX.sym("deviation")
    reference, weights = casadi.SX.sym("reference", 2), casadi.SX.sym("weights", 2)
    nlp = {
        "x": casadi.vertcat(model.unknowns, deviation),
        "p": casadi.vertcat(reference, weights),
        "f": deviation,
        "g": casadi.vertcat(
            model.defects, model.inequalities, weights * model.costs - reference - deviation
        ),
    }
    costs = casadi.Function("costs", [nlp["x"]], [model.costs])
    cold = casadi.nlpsol("cold", "ipopt", nlp, QUIET)
    shared = {"hess_lag": "nlp_hess_l", "jac_g": "nlp_jac_g", "grad_f": "nlp_grad_f"}
    derivatives = {option: cold.get_function(name) for option, name in shared.items()}
    warm = casadi.nlpsol("warm", "ipopt", nlp, QUIET | WARM | derivatives)
    bounds = {
        "lbx": np.r_[model.lower, -np.inf],
        "ubx": np.r_[model.upper, np.inf],
        "lbg": np.r_[
            np.zeros(model.defects.numel()), np.full(model.inequalities.numel() + 2, -np.inf)
        ],
        "ubg": 0,
    }
    anchors = [
        cold(x0=np.r_[model.guess, 0], p=np.r_[FAR * (1 - w), w], **bounds) for w in np.eye(2)
    ]
    payoff = np.array([costs(each["x"]).full().ravel() for each in anchors])
    scale = 1 / np.ptp(payoff, axis=0)
    found = [anchors[0]]
    for point in np.linspace(*payoff, points)[1:]:
        last = found[-1]
        starts = {"x0": last["x"], "lam_x0": last["lam_x"], "lam_g0": last["lam_g"]}
        found.append(warm(p=np.r_[point * scale, scale], **starts, **bounds))
    X = np.array([each["x"].full().ravel()[: problem.n_var] for each in found])
    return X.clip(problem.lower, problem.upper)
