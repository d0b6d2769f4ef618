"""The algorithms' settings. The algorithms themselves are in cpp/search."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from frontwise import _checks, _core, _limits


@dataclass(frozen=True)
class Algorithm(ABC):
    population: int = 100

    _least_population: ClassVar[int]

    def __post_init__(self) -> None:
        self._check("population", _checks.count, self._least_population, _limits.POPULATION)

    def _check(self, field: str, check: Any, *limits: float) -> None:
        label = f"The {field} of {type(self).__name__}"
        object.__setattr__(self, field, check(label, getattr(self, field), *limits))

    @abstractmethod
    def _native(self, points: int) -> _core.Algorithm:
        """The algorithm for one run that is to return at most `points` points."""


@_checks.suggests_fields
@dataclass(frozen=True, kw_only=True)
class DEHC(Algorithm):
    """Differential evolution with hybrid selection and cyclic crowding (Xu et al. 2018).

    Three groups breed together and select in three ways; an archive keeps an even front.

    Parameters
    ----------
    population
        The members of all groups together, at least 4.
    differential_weight, crossover_rate
        F and CR of differential evolution.
    neighbours, replacements
        In the decomposition group, how many members a trial meets, and may replace at most.
    polynomial_mutation
        Also mutate in two of the groups. The paper does not, but its results need it.
    scale_objectives
        Decompose in units of the front's range, so that the objectives' units do not matter.
    """

    differential_weight: float = 0.5
    crossover_rate: float = 0.1
    neighbours: int = 10
    replacements: int = 2
    polynomial_mutation: bool = True
    scale_objectives: bool = True

    _least_population = 4  # A member and three others to breed from.

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("differential_weight", _checks.number, 0, 2)
        self._check("crossover_rate", _checks.number, 0, 1)
        self._check("neighbours", _checks.count, 1, 1_000)
        self._check("replacements", _checks.count)
        self._check("polynomial_mutation", _checks.flag)
        self._check("scale_objectives", _checks.flag)

    @classmethod
    def paper(cls, population: int = 100, **changes: Any) -> "DEHC":
        """The settings of the publication, which decomposes unscaled objectives.

        It uses 100 members for two objectives, 300 for three and 50 for its process models.
        """
        return cls(population, **{"scale_objectives": False, **changes})

    def _native(self, points: int) -> _core.Algorithm:
        return _core.dehc(archive=max(self.population, points), **asdict(self))


@_checks.suggests_fields
@dataclass(frozen=True, kw_only=True)
class NSGA2(Algorithm):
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

    crossover_probability: float = 0.9
    crossover_index: float = 20.0
    mutation_probability: float | None = None
    mutation_index: float = 20.0

    _least_population = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("crossover_probability", _checks.number, 0, 1)
        self._check("crossover_index", _checks.number, 0)
        self._check("mutation_index", _checks.number, 0)
        if self.mutation_probability is not None:
            self._check("mutation_probability", _checks.number, 0, 1)

    def _native(self, points: int) -> _core.Algorithm:
        return _core.nsga2(**asdict(self))


_BY_NAME: dict[str, type[Algorithm]] = {"auto": DEHC, "dehc": DEHC, "nsga2": NSGA2}


def list_algorithms() -> list[str]:
    """The names that `solve` takes. "auto" is the best one known, and may change with releases."""
    return list(_BY_NAME)


def settings_for(algorithm: str | Algorithm, has_equalities: bool) -> Algorithm:
    if isinstance(algorithm, Algorithm):
        return algorithm
    if isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
        raise TypeError(f"algorithm is a class. Did you mean {algorithm.__name__}()?")
    name = algorithm.lower() if isinstance(algorithm, str) else algorithm
    if name == "auto" and has_equalities:
        # A point stays on an equality only if its variables move together.
        return DEHC(crossover_rate=0.9)
    return _BY_NAME[_checks.choice("algorithm", name, _BY_NAME)]()
