"""Lin et al. 2015: MMOPSO beside seven baselines, and beside its two variants."""

import functools
from collections.abc import Callable
from typing import Any

import frontwise as fw
from rerun import Rerun, beside, by_name, counts, markdown, published, title

Contest = Callable[[int], dict[str, Any]]

# The problems of each table, and their population size.
GROUPS = {
    2: (("fonseca", "kursawe", "schaffer", "zdt1", "zdt2", "zdt3", "zdt4", "zdt6"), 200),
    3: (tuple(f"wfg{number}" for number in range(1, 10)), 200),
    4: (tuple(f"dtlz{number}" for number in range(1, 8)), 595),
}
SEEDS, EVALUATIONS_PER_INDIVIDUAL = 30, 300


def algorithms(population: int) -> dict[str, Any]:
    kinds = {
        "MMOPSO": fw.MMOPSO,
        "NSGA-II": fw.NSGA2,
        "MOEA/D": fw.MOEAD,
        "OMOPSO": fw.OMOPSO,
        "dMOPSO": fw.DMOPSO,
        "SMPSO": fw.SMPSO,
        "DDMOPSO": fw.D2MOPSO,
    }
    return {
        **{label: kind.paper(population, source="lin2015") for label, kind in kinds.items()},
        "CMPSO": fw.CMPSO.paper(population, swarm=20 if population == 200 else 60),
    }


def variants(population: int) -> dict[str, Any]:
    return {
        "MMOPSO": fw.MMOPSO.paper(population),
        "MMOPSO-I": fw.MMOPSO.paper(population, two_strategies=False),
        "MMOPSO-II": fw.MMOPSO.paper(population, evolve_archive=False),
    }


def table(number: int, contest: Contest, rerun: Rerun) -> str:
    printed = published("lin2015", number)
    studies = [
        rerun.study(
            "lin2015",
            by_name(problems),
            contest(population),
            seeds=SEEDS,
            evaluations=EVALUATIONS_PER_INDIVIDUAL * population,
            other_fronts=True,
        )
        for problems, population in ([GROUPS[number]] if number in GROUPS else GROUPS.values())
    ]
    rows = []
    for study in studies:
        for problem, values in zip(study.problems, study.values("igd"), strict=True):
            means = [printed[problem, label, "IGD"] for label in study.algorithms]
            ratio = f"{values[0].mean() / means[0]:.3f}"
            rows.append([rerun.marked(problem), *map(beside, values, means), ratio])
    rows.append(["Better, similar, worse", *counts([each.table(test="t") for each in studies])])
    return markdown(
        [title("IGD", studies[0]), *studies[0].algorithms, "MMOPSO over published"], rows
    )


TABLES: dict[str, Callable[[Rerun], str]] = {
    **{f"lin-{number}": functools.partial(table, number, algorithms) for number in GROUPS},
    "lin-6": functools.partial(table, 6, variants),
}
