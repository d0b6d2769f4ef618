"""What the settings of all algorithms have in common, and how a setting is declared."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

from frontwise._support import checks, size_limits

Kind = TypeVar("Kind", bound="Algorithm")
Publications = Mapping[str, Mapping[str, Any]]


def _setting(default: Any, check: Callable[[str, Any], Any]) -> Any:
    """A setting whose default is None may also be None."""

    def checked(label: str, value: Any) -> Any:
        return None if value is None and default is None else check(label, value)

    return dataclasses.field(default=default, kw_only=True, metadata={"check": checked})


def number(default: float | None, minimum: float = 0, maximum: float = math.inf) -> Any:
    return _setting(default, lambda label, value: checks.number(label, value, minimum, maximum))


def fraction(default: float | None) -> Any:
    return number(default, 0, 1)


def count(default: int | None, minimum: int = 1, maximum: int = 2**62) -> Any:
    return _setting(default, lambda label, value: checks.count(label, value, minimum, maximum))


def flag(default: bool) -> Any:
    return _setting(default, checks.flag)


def choice(default: str, *others: str) -> Any:
    def check(label: str, value: Any) -> str:
        return checks.choice(label.removeprefix("The "), value, (default, *others))

    return _setting(default, check)


def pair(default: tuple[float, float], maximum: float, ordered: bool = True) -> Any:
    """Two numbers from 0 to `maximum`. A single number stands for both."""

    def check(label: str, value: Any) -> tuple[float, float]:
        values = checks.floats(label, value)
        if values.shape not in ((), (2,)):
            raise ValueError(f"{label} must be one number or two; got {checks.show(value)}.")
        first, second = (checks.number(label, values.flat[end], 0, maximum) for end in (0, -1))
        if ordered and first > second:
            raise ValueError(f"{label} is reversed: {first} > {second}. Swap the two.")
        return first, second

    return _setting(default, check)


@dataclass(frozen=True)
class Algorithm:
    """The settings of an algorithm.

    Parameters
    ----------
    population
        The population size, and by default the maximum number of points on the front.
    penalty
        By default a feasible point beats an infeasible one. With a number, each objective is
        instead made worse by that number times the summed violation (Mohd Zain et al. 2018, Eq.
        21). The result still holds feasible points only.
    """

    population: int = 100
    penalty: float | None = number(None, maximum=1e100)

    _name: ClassVar[str]
    _has_archive: ClassVar[bool] = True  # So that the front can outnumber the population.
    _stops_by_itself: ClassVar[bool] = False
    _min_population: ClassVar[int] = 2
    # Where a generation takes quadratic time, a larger one could not be interrupted promptly.
    _max_population: ClassVar[int] = size_limits.QUADRATIC_POPULATION
    _published: ClassVar[Publications]  # For each source, how it differs from the defaults.

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if field.name == "population" or "check" in field.metadata:
                check = field.metadata.get("check", self._check_population)
                label = f"The {field.name} of {type(self).__name__}"
                object.__setattr__(self, field.name, check(label, getattr(self, field.name)))

    def _check_population(self, label: str, value: Any) -> int:
        return checks.count(label, value, self._min_population, self._max_population)

    @classmethod
    def paper(
        cls: type[Kind], population: int | None = None, *, source: str | None = None, **changes: Any
    ) -> Kind:
        """The settings of a publication, with any `changes`.

        The population is the one for two objectives. A baseline may have been run in several of
        "xu2018", "lin2015", "zain2018" and "askarirobati2019"; `source` defaults to the first.
        """
        if source is None:
            published = next(iter(cls._published.values()), {})
        else:
            label = f"source for {cls.__name__}"
            published = cls._published[checks.choice(label, source, cls._published)]
        size = {} if population is None else {"population": population}
        return cls(**{**published, **size, **changes})

    def _largest_batch(self, objectives: int) -> int:
        """About how many candidates are held at once, for the limit on memory."""
        return self.population

    def _fixed_settings(self) -> dict[str, Any]:
        """Those that the native algorithm reads, and the user cannot change."""
        return {}


class Traits(NamedTuple):
    """The class variables of `Algorithm`, for the rest of the package."""

    name: str
    has_archive: bool
    stops_by_itself: bool
    min_population: int
    max_population: int


def traits_of(kind: Algorithm | type[Algorithm]) -> Traits:
    return Traits(
        kind._name,
        kind._has_archive,
        kind._stops_by_itself,
        kind._min_population,
        kind._max_population,
    )


def largest_batch(algorithm: Algorithm, objectives: int) -> int:
    return algorithm._largest_batch(objectives)


def settings_of(algorithm: Algorithm) -> dict[str, Any]:
    """By name, without those that a subclass of the user's adds."""
    kind: Any = type(algorithm)
    return {name: getattr(algorithm, name) for name in _setting_names(kind)}


@functools.lru_cache
def _setting_names(kind: Any) -> tuple[str, ...]:
    known = (field.name for field in dataclasses.fields(kind) if "check" in field.metadata)
    return ("population", *known)


def native_settings_of(algorithm: Algorithm) -> dict[str, Any]:
    return algorithm._fixed_settings() | settings_of(algorithm)


def changed_settings_of(algorithm: Algorithm) -> dict[str, Any]:
    """Those that differ from the defaults."""
    values = ((field, getattr(algorithm, field.name)) for field in dataclasses.fields(algorithm))
    return {field.name: value for field, value in values if value != field.default}


@dataclass(frozen=True)
class PolynomialMutation(Algorithm):
    """An algorithm with polynomial mutation."""

    mutation_probability: float | None = fraction(None)
    mutation_index: float = number(20.0)


@dataclass(frozen=True)
class SbxVariation(PolynomialMutation):
    """An algorithm with simulated binary crossover too."""

    crossover_probability: float = fraction(0.9)
    crossover_index: float = number(20.0)
