"""The two kinds of invasive weed optimisation in Askarirobati et al. 2019."""

from dataclasses import dataclass
from typing import ClassVar

from frontwise._algorithms.base import (
    Algorithm,
    Publications,
    count,
    flag,
    fraction,
    number,
    pair,
)
from frontwise._support import checks, size_limits


@dataclass(frozen=True)
class _Colony(Algorithm):
    least_seeds: int = count(1, minimum=0, maximum=20)
    most_seeds: int = count(3, maximum=20)
    initial_deviation: float = fraction(0.1)
    final_deviation: float = fraction(0.01)

    _has_archive = False
    _published: ClassVar[Publications] = {"askarirobati2019": {}}

    def _largest_batch(self, objectives: int) -> int:
        return self.most_seeds * self.population

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.least_seeds > self.most_seeds:
            raise ValueError(
                f"The least_seeds of {type(self).__name__} must be at most its most_seeds, "
                f"{self.most_seeds}; got {self.least_seeds}."
            )


@checks.suggests_fields
@dataclass(frozen=True)
class NSIWO(_Colony):
    """Invasive weed optimisation with non-dominated sorting.

    Parameters
    ----------
    population
        The weeds, at least 2. The front has no more points than this.
    least_seeds, most_seeds
        Of the weakest and of the strongest parent. Each seed is an evaluation.
    initial_deviation, final_deviation
        Of a seed's normal step at the start and at the end, as fractions of a variable's range.
        Lower the final one for more precision, or to meet equalities.
    modulation
        The power of the unspent fraction of the budget by which the deviation falls.
    """

    modulation: float = number(3.0)

    _name = "nsiwo"
    _max_population = size_limits.POPULATION


@checks.suggests_fields
@dataclass(frozen=True)
class IWOPSO(_Colony):
    """The hybrid of invasive weeds and a particle swarm (Askarirobati et al. 2019).

    A seed takes a particle's step from its parent, and then scatters. The paper uses 100 weeds for
    two objectives and 150 for three.

    Parameters
    ----------
    population, least_seeds, most_seeds
        As in `NSIWO`.
    initial_deviation, final_deviation
        Of the scatter far from the current front and on it, as fractions of a variable's range.
    inertia
        At the start and at the end of the run.
    acceleration
        The cognitive and the social coefficient.
    inherit_velocity
        A seed keeps the velocity of its step. Starting at rest can suit optima away from the
        bounds.
    """

    inertia: tuple[float, float] = pair((0.9, 0.4), maximum=1, ordered=False)
    acceleration: float = number(2.0, maximum=10)
    inherit_velocity: bool = flag(True)

    _name = "iwo-pso"
