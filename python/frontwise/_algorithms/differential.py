"""The algorithms that breed, or can breed, by differential evolution."""

from dataclasses import dataclass
from typing import ClassVar

from frontwise._algorithms.base import (
    Algorithm,
    Publications,
    SbxVariation,
    choice,
    count,
    flag,
    fraction,
    number,
)
from frontwise._support import checks, size_limits
from frontwise._support.truncation import METHODS as TRUNCATION_METHODS


@checks.suggests_fields
@dataclass(frozen=True)
class DEHC(Algorithm):
    """Differential evolution with hybrid selection and cyclic crowding (Xu et al. 2018).

    Three groups breed together and select in three ways; an archive keeps an even front. The paper
    uses a population of 100 for two objectives, 300 for three and 50 for its process models.

    Parameters
    ----------
    population
        The size of all groups together, at least 4.
    differential_weight, crossover_rate
        F and CR of differential evolution.
    neighbours, replacements
        In the decomposition group, how many members a trial meets, and may replace at most.
    polynomial_mutation
        Also mutate in two of the groups. The paper does not, but its results need it.
    scale_objectives
        Decompose in units of the front's range, so that the objectives' units do not matter.
    truncation
        How the archive is truncated: a method of `pareto.truncate`.
    """

    differential_weight: float = number(0.5, maximum=2)
    crossover_rate: float = fraction(0.1)
    neighbours: int = count(10, maximum=1_000)
    replacements: int = count(2)
    polynomial_mutation: bool = flag(True)
    scale_objectives: bool = flag(True)
    truncation: str = choice(*TRUNCATION_METHODS)

    _name = "dehc"
    _min_population = 4  # A member and three others to breed from.
    _max_population = size_limits.POPULATION
    _published: ClassVar[Publications] = {"xu2018": {"scale_objectives": False}}


@checks.suggests_fields
@dataclass(frozen=True)
class MODE(Algorithm):
    """Multi-objective differential evolution, DE/rand/1/bin.

    Parameters
    ----------
    population
        At least 4. The front has no more points than this.
    variant
        "ranking" (Chen et al. 2014) breeds more often from the better members, and selects as
        NSGA-II does. In "plain", a trial replaces its parent if it is no worse in any objective,
        and nothing looks after the spread.
    differential_weight, crossover_rate
        F and CR of differential evolution.
    repair
        For a variable that leaves its range: "clip", or "resample" it uniformly.
    """

    variant: str = choice("ranking", "plain")
    differential_weight: float = number(0.5, maximum=2)
    crossover_rate: float = fraction(0.3)
    repair: str = choice("clip", "resample")

    _name = "mode"
    _has_archive = False
    _min_population = 4
    _max_population = size_limits.POPULATION
    _published: ClassVar[Publications] = {
        "xu2018": {"repair": "resample"},
        "zain2018": {"variant": "plain", "crossover_rate": 0.2, "penalty": 10},
    }


_AS_PUBLISHED = {"scale_objectives": False, "batch": 1}


@checks.suggests_fields
@dataclass(frozen=True)
class MOEAD(SbxVariation):
    """MOEA/D (Zhang and Li 2007; Li and Zhang 2009), with Tchebycheff decomposition.

    Parameters
    ----------
    population
        One member for each weight, at least 2. The front has no more points than this.
    variation
        "sbx", simulated binary crossover, or "de", differential evolution. Both then mutate.
    neighbours, neighbour_probability
        The size of a neighbourhood, and how often a member mates and competes in it instead of in
        the whole population.
    replacements
        How many members one child may replace at most.
    batch
        How many children are evaluated together; by default, a whole generation. The papers take
        one at a time, which leaves vector lanes and threads idle.
    crossover_probability, crossover_index
        For "sbx", as in `NSGA2`.
    differential_weight, crossover_rate
        For "de": F and CR.
    mutation_probability, mutation_index
        As in `NSGA2`.
    scale_objectives
        Decompose in units of the population's range, so that the objectives' units do not matter.
    """

    variation: str = choice("sbx", "de")
    neighbours: int = count(20, minimum=2, maximum=1_000)
    neighbour_probability: float = fraction(0.9)
    replacements: int = count(2)
    batch: int | None = count(None)
    crossover_probability: float = fraction(1.0)
    differential_weight: float = number(0.5, maximum=2)
    crossover_rate: float = fraction(1.0)
    scale_objectives: bool = flag(True)

    _name = "moead"
    _has_archive = False
    _published: ClassVar[Publications] = {
        "xu2018": {**_AS_PUBLISHED, "neighbour_probability": 1, "replacements": 20},
        "lin2015": {**_AS_PUBLISHED, "variation": "de", "population": 200},
        "zain2018": {
            **_AS_PUBLISHED,
            "variation": "de",
            "neighbours": 10,
            "replacements": 1,
            "crossover_rate": 0.5,
            "mutation_index": 30,
            "penalty": 10,
        },
    }
