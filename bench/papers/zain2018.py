"""Mohd Zain et al. 2018: M-MOPSO beside four baselines, on CF1 to CF10 and on five processes."""

from collections.abc import Callable
from typing import Any

import frontwise as fw
import numpy as np
from rerun import Rerun, beside, by_name, counts, figure, markdown, published, title

# The problems of each study, their population size and their budget.
PROCESSES = (
    (["lysine"], 200, 200_000),
    (["protein_tholudur"], 200, 400_000),
    (["tumor_iii", "tumor_iv", "tumor_v"], 50, 20_000),
)


def algorithms(population: int, weights: int | None = None) -> dict[str, Any]:
    return {
        "M-MOPSO": fw.BoundaryMOPSO.paper(population),
        "MOPSO": fw.MOPSO.paper(population),
        "MOGWO": fw.MOGWO.paper(population),
        "MOEA/D": fw.MOEAD.paper(weights or population, source="zain2018"),
        "MODE": fw.MODE.paper(population, source="zain2018"),
    }


def table_9(rerun: Rerun) -> str:
    printed = published("zain2018")
    studies = [
        rerun.study(
            "zain2018",
            by_name(f"cf{number}" for number in numbers),
            algorithms(100, weights),
            seeds=30,
            evaluations=300_000,
        )
        # For three objectives, the lattice nearest to 100 has 105 weights.
        for numbers, weights in ((range(1, 8), 100), (range(8, 11), 105))
    ]
    rows = []
    for study in studies:
        for problem, values in zip(study.problems, study.values("igd"), strict=True):
            means = [printed[problem, label, "IGD"] for label in study.algorithms]
            rows.append([problem, *map(beside, values, means), figure(np.median(values[0]))])
    rows.append(["Better, similar, worse", *counts([study.table() for study in studies])])
    return markdown([title("IGD", studies[0]), *studies[0].algorithms, "M-MOPSO's median"], rows)


def min_distances(study: fw.Study, problem: str) -> np.ndarray:
    """From the origin to each run's front."""
    fronts = [[study.front(problem, a, seed) for seed in study.seeds] for a in study.algorithms]
    return np.array([[fw.indicators.igd(F, [[0, 0]]) for F in runs] for runs in fronts])


def processes(rerun: Rerun) -> str:
    printed, rows = published("zain2018_processes"), []
    for problems, population, budget in PROCESSES:
        contest = algorithms(population)
        study = rerun.study("zain2018", by_name(problems), contest, seeds=5, evaluations=budget)
        spreads = study.values("maximum_spread_zain", scale=False)
        spacings = study.values("spacing", scale=False)
        for problem, spread, spacing in zip(problems, spreads, spacings, strict=True):
            measures = {"MS": spread, "SP": spacing}
            if (problem, "M-MOPSO", "distance") in printed:
                measures["distance"] = min_distances(study, problem)
            for name, values in measures.items():
                means = [printed.get((problem, label, name)) for label in contest]
                digits = [3 if name == "SP" else 4] * len(means)
                rows.append([problem, name, *map(beside, values, means, digits)])
    return markdown(["Model", title("Figure", study), *contest], rows)


TABLES: dict[str, Callable[[Rerun], str]] = {"zain-9": table_9, "zain-processes": processes}
