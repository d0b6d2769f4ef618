"""The algorithms that breed by simulated binary crossover and polynomial mutation alone."""

from dataclasses import dataclass
from typing import ClassVar

from frontwise._algorithms.base import Publications, SbxVariation, flag, fraction, number
from frontwise._support import checks, size_limits


@checks.suggests_fields
@dataclass(frozen=True)
class NSGA2(SbxVariation):
    """NSGA-II (Deb et al. 2002), with simulated binary crossover and polynomial mutation.

    Parameters
    ----------
    population
        At least 2. The front has no more points than this.
    crossover_probability
        For each pair of parents.
    mutation_probability
        For each variable; by default, one over the number of free variables.
    crossover_index, mutation_index
        The distribution indices: the larger, the nearer a child stays to its parents.
    """

    _name = "nsga2"
    _has_archive = False
    _max_population = size_limits.POPULATION
    _published: ClassVar[Publications] = {
        "xu2018": {},
        "lin2015": {"population": 200},
        "askarirobati2019": {"crossover_probability": 0.8, "mutation_probability": 0.3},
    }


@checks.suggests_fields
@dataclass(frozen=True)
class NSGA3(SbxVariation):
    """NSGA-III (Deb and Jain 2014), for many objectives: reference directions keep the spread.

    Parameters
    ----------
    population
        At least 2. The directions are the finest lattice of no more points, with a second one
        inside if the first has no inner point. The front has no more points than this.
    crossover_probability, crossover_index, mutation_probability, mutation_index
        As in `NSGA2`.
    scale_objectives
        Look for the front's extreme points in normalised objectives, so that units do not matter.
    """

    crossover_probability: float = fraction(1.0)
    crossover_index: float = number(30.0)
    scale_objectives: bool = flag(True)

    _name = "nsga3"
    _has_archive = False
    _published: ClassVar[Publications] = {"deb2014": {"scale_objectives": False}}


@checks.suggests_fields
@dataclass(frozen=True)
class NNIA(SbxVariation):
    """The non-dominated neighbour immune algorithm (Gong et al. 2008).

    Parameters
    ----------
    population
        The clones of each generation, at least 2.
    active_share
        How many of the least crowded non-dominated points are cloned, as a fraction of the
        population size.
    crossover_probability, crossover_index, mutation_probability, mutation_index
        As in `NSGA2`.
    """

    crossover_probability: float = fraction(1.0)
    crossover_index: float = number(15.0)
    active_share: float = fraction(0.2)

    _name = "nnia"
    _max_population = size_limits.POPULATION
    _published: ClassVar[Publications] = {"xu2018": {}}
