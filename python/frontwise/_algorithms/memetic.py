"""The algorithm behind "auto"."""

from dataclasses import dataclass
from typing import Any, ClassVar

from frontwise._algorithms.base import (
    Algorithm,
    Publications,
    flag,
    fraction,
    settings_of,
    traits_of,
)
from frontwise._algorithms.differential import DEHC
from frontwise._support import checks, size_limits


@checks.suggests_fields
@dataclass(frozen=True)
class Memetic(Algorithm):
    """A global search by DEHC, in turns with local refinement by derivatives. It stops by itself.

    The refinement solves for the anchor points, moves points onto the front, fills its gaps evenly
    and meets equalities tightly. It takes a traced control problem by multiple shooting and an
    interior-point method, and any other by SQP. Where it does not help, as on a noisy problem, it
    gets few evaluations. It comes from no paper, so `paper()` gives the defaults.

    Parameters
    ----------
    population
        The population size of the global search, at least 4.
    crossover_rate
        That of the global search.
    global_search
        False leaves only the refinement, from the first generation. That is what `refine` runs.
    """

    crossover_rate: float = fraction(0.1)
    global_search: bool = flag(True)

    _name = "memetic"
    _min_population = traits_of(DEHC).min_population
    _max_population = size_limits.POPULATION
    _stops_by_itself = True
    _published: ClassVar[Publications] = {}

    def _fixed_settings(self) -> dict[str, Any]:
        return settings_of(DEHC())
