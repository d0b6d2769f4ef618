"""The papers' algorithms and their parts, beside the versions in plain NumPy."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import frontwise as fw
import numpy as np
from pure import pareto, problems
from pure.boundary_mopso import boundary_mopso
from pure.dehc import dehc
from pure.iwo_pso import iwo_pso
from pure.mmopso import mmopso

from races.quality import by_igd
from races.race import Race, Run, always, equal_to, identical
from races.searches import solver

# Each on a problem of its paper, with that paper's population size and budget.
PAPERS = (
    ("DEHC", fw.DEHC.paper(100), dehc, "zdt1", 25_000),
    ("MMOPSO", fw.MMOPSO.paper(200), mmopso, "zdt1", 60_000),
    ("M-MOPSO", fw.BoundaryMOPSO.paper(100), boundary_mopso, "cf1", 300_000),
    ("IWO/PSO", fw.IWOPSO.paper(150), iwo_pso, "park_ramirez", 22_500),
    # Its paper has no cheap problem. This shows the algorithm without the integrator.
    ("IWO/PSO", fw.IWOPSO.paper(100), iwo_pso, "zdt1", 15_000),
)


def _in_numpy(search: Callable[..., Any], name: str, population: int, evaluations: int) -> Run:
    signs = np.where(fw.get_problem(name).maximize, -1, 1)
    return lambda seed: signs * search(problems.PROBLEMS[name], population, evaluations, seed)


def algorithms() -> Iterator[Race]:
    for label, settings, search, name, evaluations in PAPERS:
        yield Race(
            f"{label} on `{name}`, {settings.population} members, {evaluations:,} evaluations",
            "NumPy",
            partial(solver, fw.get_problem(name), settings, evaluations=evaluations),
            partial(_in_numpy, search, name, settings.population, evaluations),
            # Single runs on `park_ramirez` differ by a factor of four.
            by_igd(name, slack=2 if name == "park_ramirez" else 1.3),
        )


def parts() -> Iterator[Race]:
    cloud = np.random.default_rng(0).random((400, 3))
    front = pareto.scaled(cloud / np.linalg.norm(cloud, axis=1, keepdims=True))
    for work, ours, theirs, arguments, judge in (
        ("Ranking 400 points", fw.pareto.rank, pareto.rank, [cloud], identical),
        (
            "Their crowding",
            fw.pareto.crowding_distance,
            pareto.crowding_distance,
            [front],
            equal_to(12),
        ),
        ("CCE from 400 to 200", fw.pareto.truncate, pareto.truncate_cce, [front, 200], identical),
    ):
        sides = (partial(always, side, *arguments) for side in (ours, theirs))
        yield Race(work, "NumPy", *sides, judge)
