"""MMOPSO and the particle swarms that Lin et al. 2015 compare it with."""

from dataclasses import dataclass
from typing import ClassVar

from frontwise._algorithms.base import (
    Algorithm,
    PolynomialMutation,
    Publications,
    SbxVariation,
    count,
    flag,
    fraction,
    number,
    pair,
)
from frontwise._support import checks


@dataclass(frozen=True)
class _Swarm(Algorithm):
    inertia: tuple[float, float] = pair((0.1, 0.5), maximum=1)
    acceleration: tuple[float, float] = pair((1.5, 2.0), maximum=10)
    rebound: float = number(-1.0, -1, 1)


@dataclass(frozen=True)
class _DecomposingSwarm(_Swarm):
    theta: float = number(5.0, maximum=1e6)
    scale_objectives: bool = flag(True)


@checks.suggests_fields
@dataclass(frozen=True)
class MMOPSO(_DecomposingSwarm, SbxVariation):
    """The swarm with multiple search strategies (Lin et al. 2015). Not M-MOPSO.

    In each generation the particles follow members of an archive, and then the archive breeds. The
    paper uses 200 particles for two objectives and 595 for three. M-MOPSO is `BoundaryMOPSO`.

    Parameters
    ----------
    population
        One particle for each weight, at least 2.
    delta
        How often a particle follows the best member for its weight instead of a random one.
    theta
        The penalty of boundary intersection (PBI) on straying from the weight's direction.
    inertia, acceleration
        The ranges that the coefficients are drawn from, or fixed numbers.
    rebound
        What a velocity is multiplied by at a bound.
    elite_share
        The least crowded fraction of the archive, from which mates are drawn.
    crossover_probability, crossover_index, mutation_probability, mutation_index
        As in `NSGA2`.
    two_strategies
        False gives the paper's MMOPSO-I, with the classic velocity rule.
    evolve_archive
        False gives its MMOPSO-II, whose archive does not breed.
    unit_direction
        Compute PBI as the paper's Eq. 8 prints it. Its results fit the default better.
    scale_objectives
        Decompose in units of the front's range, so that the objectives' units do not matter.
    """

    delta: float = fraction(0.9)
    rebound: float = number(-0.5, -1, 1)
    elite_share: float = fraction(0.5)
    two_strategies: bool = flag(True)
    evolve_archive: bool = flag(True)
    unit_direction: bool = flag(False)

    _name = "mmopso"
    _published: ClassVar[Publications] = {"lin2015": {"population": 200, "scale_objectives": False}}


@checks.suggests_fields
@dataclass(frozen=True)
class SMPSO(_Swarm, PolynomialMutation):
    """The speed-constrained swarm (Nebro et al. 2009).

    Parameters
    ----------
    population, inertia, acceleration, rebound
        As in `MMOPSO`.
    mutation_probability, mutation_index
        As in `NSGA2`, for every sixth particle.
    """

    inertia: tuple[float, float] = pair((0.1, 0.1), maximum=1)
    acceleration: tuple[float, float] = pair((1.5, 2.5), maximum=10)

    _name = "smpso"
    _published: ClassVar[Publications] = {"lin2015": {"population": 200}}


@checks.suggests_fields
@dataclass(frozen=True)
class OMOPSO(_Swarm):
    """The swarm of Sierra and Coello (2005), two thirds of which mutate. It returns its leaders.

    Parameters
    ----------
    population, inertia, acceleration, rebound
        As in `MMOPSO`.
    mutation_step, scale_step
        The largest step of the uniform mutation, and whether that is a fraction of a variable's
        range.
    """

    mutation_step: float = number(0.25, maximum=1e100)
    scale_step: bool = flag(True)

    _name = "omopso"
    _published: ClassVar[Publications] = {"lin2015": {"population": 200, "scale_step": False}}


@checks.suggests_fields
@dataclass(frozen=True)
class DMOPSO(_DecomposingSwarm):
    """dMOPSO (Zapotecas and Coello 2011), a swarm that decomposes and never tests dominance.

    Parameters
    ----------
    population, inertia, acceleration, rebound, theta, scale_objectives
        As in `MMOPSO`. The front has no more points than the population.
    most_age
        After this many generations without gain, a particle is drawn anew.
    reset_to_midpoint
        Draw it midway between its own best and its leader. Otherwise it is drawn around half their
        difference, as in jMetal, which favours optima at 0.
    speed_limit
        The longest step, as a fraction of each variable's range. jMetal's 0.5 takes a particle from
        a bound exactly to the centre, which favours optima there.
    """

    most_age: int = count(2)
    reset_to_midpoint: bool = flag(True)
    speed_limit: float | None = fraction(None)

    _name = "dmopso"
    _has_archive = False
    _published: ClassVar[Publications] = {
        "lin2015": {
            "population": 200,
            "scale_objectives": False,
            "reset_to_midpoint": False,
            "speed_limit": 0.5,
        }
    }


@checks.suggests_fields
@dataclass(frozen=True)
class D2MOPSO(_DecomposingSwarm):
    """D²MOPSO (Al Moubayed et al. 2014), the DDMOPSO of Lin et al.: decomposition and dominance.

    Parameters
    ----------
    population, inertia, acceleration, rebound, theta, scale_objectives
        As in `MMOPSO`.
    """

    _name = "d2mopso"
    _published: ClassVar[Publications] = {"lin2015": {"population": 200, "scale_objectives": False}}


@checks.suggests_fields
@dataclass(frozen=True)
class CMPSO(Algorithm):
    """Coevolving swarms (Zhan et al. 2013): one for each objective, and a shared archive.

    Parameters
    ----------
    population
        The size of the archive and of the first sample, at least 2.
    swarm
        The particles for each objective. Lin et al. use 20 for two objectives and 60 for three.
    inertia
        At the start and at the end of the run.
    acceleration
        The coefficient of each of the three attractors.
    speed_limit, deviation
        As fractions of a variable's range: the longest step, and the deviation of the normal step
        by which the archive's members are perturbed.
    rebound
        As in `MMOPSO`.
    """

    swarm: int = count(20, maximum=10_000)
    inertia: tuple[float, float] = pair((0.9, 0.4), maximum=1, ordered=False)
    acceleration: float = number(4 / 3, maximum=10)
    speed_limit: float = fraction(0.2)
    deviation: float = number(0.25, maximum=10)
    rebound: float = number(-1.0, -1, 1)

    _name = "cmpso"
    _published: ClassVar[Publications] = {"lin2015": {"population": 200}}

    def _largest_batch(self, objectives: int) -> int:
        return self.population + objectives * self.swarm
