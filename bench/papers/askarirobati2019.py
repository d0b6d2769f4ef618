"""Askarirobati et al. 2019: IWO/PSO beside NSIWO and NSGA-II."""

from collections.abc import Callable
from typing import Any

import frontwise as fw
from rerun import Rerun, beside, by_name, markdown, published, title

# The paper runs 150 generations, in which the weeds spend about twice what NSGA-II does.
EVALUATIONS_PER_INDIVIDUAL = 150
ROCKET_TOLERANCE = 0.01  # The paper gives none. At 0.001, many runs find nothing feasible.


def algorithms(population: int) -> dict[str, Any]:
    kinds = {"IWO/PSO": fw.IWOPSO, "NSIWO": fw.NSIWO, "NSGA-II": fw.NSGA2}
    return {name: kind.paper(population, source="askarirobati2019") for name, kind in kinds.items()}


def rows_of(study: fw.Study, spread: str) -> list[list[str]]:
    printed = published("askarirobati2019")
    measures = {"IGD": "igd", "gamma": "gamma", "Delta": spread}
    tables = {name: study.table(indicator, scale=True) for name, indicator in measures.items()}
    values = {name: study.values(indicator, scale=True) for name, indicator in measures.items()}
    signs = {"better": " +", "worse": " -"}
    return [
        [
            problem,
            name,
            *(
                beside(values[name][p, a], printed.get((problem, label, name)))
                + signs.get(tables[name].verdicts[p, a], "")
                for a, label in enumerate(study.algorithms)
            ),
        ]
        for p, problem in enumerate(study.problems)
        for name in measures
    ]


def own_problems(rerun: Rerun) -> str:
    rocket = fw.get_problem("rocket_ascent", equality_tolerance=ROCKET_TOLERANCE)
    rows = []
    for problems, population, spread in (
        ({"home_heating": "home_heating", "rocket_ascent": rocket}, 100, "delta"),
        ({"park_ramirez": "park_ramirez"}, 150, "spread_is"),
    ):
        contest, budget = algorithms(population), EVALUATIONS_PER_INDIVIDUAL * population
        study = rerun.study("askarirobati2019", problems, contest, seeds=10, evaluations=budget)
        rows += rows_of(study, spread)
    return markdown(["Model", title("Figure", study), *contest], rows)


def other_problems(rerun: Rerun) -> str:
    problems = by_name(["catalyst_mixing", "semibatch_reactor", "zdt1"])
    contest = {**algorithms(100), "NSGA-II, usual mutation": fw.NSGA2()}
    budget = EVALUATIONS_PER_INDIVIDUAL * 100
    study = rerun.study("askarirobati2019", problems, contest, seeds=30, evaluations=budget)
    return markdown(["Problem", title("Figure", study), *contest], rows_of(study, "delta"))


TABLES: dict[str, Callable[[Rerun], str]] = {
    "askarirobati-3-5": own_problems,
    "askarirobati-others": other_problems,
}
