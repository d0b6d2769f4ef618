"""M-MOPSO (Mohd Zain et al. 2018), for two objectives, with the paper's penalty on violations."""

from dataclasses import dataclass

import numpy as np

from pure import pareto
from pure.pareto import Array, Indices
from pure.problems import Problem

PENALTY, SATURATION, SHRINK, SNAP, MUTATION_EXPONENT = 10, 10, 0.97, 0.1, 2
DIVISIONS, INFLATION, LEADER_PRESSURE, DELETION_PRESSURE = 10, 0.1, 4, 2


@dataclass
class Boundary:
    """How far an offspring may fall from its agent, as a fraction of each range."""

    fraction: float = 0.5
    is_narrow: bool = False
    is_past_half: bool = False
    full_for: int = 0
    wide_left: int = 0

    def advance(self, fill: int, size: int, progress: float, rng: np.random.Generator) -> None:
        if progress > 0.5 and not self.is_past_half:
            self.is_past_half = self.is_narrow = True
        if self.wide_left:
            self.wide_left -= 1
            self.is_narrow |= self.wide_left == 0
        else:
            self.full_for = self.full_for + 1 if fill == size else 0
            if 2 * self.full_for >= size:
                self.is_narrow, self.wide_left, self.full_for = False, SATURATION, 0
        floor = rng.random() * (0.1 if self.is_narrow else 1.0)
        self.fraction = self.fraction * SHRINK if self.fraction * SHRINK >= floor else floor / 2


def boundary_mopso(problem: Problem, population: int, evaluations: int, seed: int) -> Array:
    """A member is a row of its variables, its penalised objectives and its violation."""
    rng = np.random.default_rng(seed)
    lower, upper, n = problem.lower, problem.upper, len(problem.lower)
    spent, reserve = 0, np.empty((0, 2))  # The best of the feasible points.

    def evaluated(X: Array) -> Array:
        nonlocal spent, reserve
        spent += len(X)
        F, violation = problem.evaluate(X)
        reserve = _least_crowded_front(np.vstack([reserve, F[violation == 0]]), population)
        return np.column_stack([X, F + PENALTY * violation[:, None], violation])

    def admit(archive: Array, candidates: Array) -> Array:
        rows = np.vstack([archive, candidates])
        rows = rows[pareto.non_dominated(rows[:, n:-1])]
        return rows[_trim_near_newest(rows[:, n:-1], population, rng)]

    agents = evaluated((lower + problem.sample(population, rng)) / 2)  # In the lower half.
    archive, boundary, stalls = admit(agents[:0], agents), Boundary(), np.zeros(population)
    while spent < evaluations:
        offspring = _draw_near(agents[:, :n], boundary.fraction, lower, upper, rng)
        margins = SNAP * (upper - lower) * rng.random(offspring.shape)
        offspring = np.where(offspring - lower < margins, lower, offspring)
        archive = admit(archive, evaluated(np.where(upper - offspring < margins, upper, offspring)))

        strength = max(1 - spent / evaluations, 0) ** MUTATION_EXPONENT
        parents = np.flatnonzero(rng.random(population) < strength)
        mutants, genes = agents[parents, :n], rng.integers(n, size=len(parents))
        at = np.arange(len(parents)), genes
        mutants[at] = _draw_near(mutants[at], strength, lower[genes], upper[genes], rng)
        mutants = evaluated(mutants)
        change = mutants[:, n:-1] - agents[parents, n:-1]
        gains, loses = (change < 0).any(axis=1), (change > 0).any(axis=1)
        accepted = np.where(gains != loses, gains, rng.random(len(parents)) < 0.5)
        agents[parents[accepted]] = mutants[accepted]
        stalls += 1
        stalls[parents[gains & ~loses]] = 0
        archive = admit(archive, agents)

        if len(stalled := np.flatnonzero(stalls >= SATURATION)):
            agents[stalled] = archive[_draw_leaders(archive[:, n:-1], len(stalled), rng)]
            stalls[stalled] = 0
        boundary.advance(len(archive), population, spent / evaluations, rng)
    # A member that is not feasible gives way to the nearest point that is.
    F = archive[:, n:-1]
    nearest = reserve[pareto.squared_distances(F, reserve).argmin(axis=1)]
    F = np.where(archive[:, -1:] == 0, F, nearest)
    return F[pareto.non_dominated(F)]


def _least_crowded_front(F: Array, size: int) -> Array:
    F = F[pareto.non_dominated(F)]
    return F if len(F) <= size else F[np.argsort(-pareto.crowding_distance(F))[:size]]


def _draw_near(
    X: Array, fraction: float, lower: Array, upper: Array, rng: np.random.Generator
) -> Array:
    radius = fraction * (upper - lower)
    low, high = np.maximum(X - radius, lower), np.minimum(X + radius, upper)
    return low + (high - low) * rng.random(X.shape)


def _trim_near_newest(F: Array, size: int, rng: np.random.Generator) -> Indices:
    """A roulette without replacement, by Gumbel noise. The last row is the newest, and stays."""
    if len(F) <= size:
        return np.arange(len(F))
    keys = rng.gumbel(size=len(F)) - DELETION_PRESSURE * np.linalg.norm(F - F[-1], axis=1)
    keys[-1] = -np.inf
    return np.sort(keys.argpartition(size)[:size])


def _draw_leaders(F: Array, count: int, rng: np.random.Generator) -> Indices:
    """Half of them from anywhere, and half with a preference for the emptier cells of a grid."""
    places = ((pareto.scaled(F) + INFLATION) / (1 + 2 * INFLATION) * DIVISIONS).astype(int)
    cells = places @ DIVISIONS ** np.arange(F.shape[1])
    fill = np.bincount(cells)[cells]
    weights = np.exp(-LEADER_PRESSURE * (fill - fill.min())) / fill
    return rng.choice(len(F), count, p=(weights / weights.sum() + 1 / len(F)) / 2)
