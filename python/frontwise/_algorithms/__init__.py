"""The algorithms' settings. The algorithms themselves are in cpp/search/algorithms."""

from frontwise._algorithms.base import Algorithm, traits_of
from frontwise._algorithms.differential import DEHC, MODE, MOEAD
from frontwise._algorithms.genetic import NNIA, NSGA2, NSGA3
from frontwise._algorithms.grids import MOGWO, MOPSO, BoundaryMOPSO
from frontwise._algorithms.memetic import Memetic
from frontwise._algorithms.swarms import CMPSO, D2MOPSO, DMOPSO, MMOPSO, OMOPSO, SMPSO
from frontwise._algorithms.weeds import IWOPSO, NSIWO
from frontwise._support import checks

__all__ = [
    "Algorithm",
    "algorithm_summaries",
    "is_auto",
    "kind_named",
    "list_algorithms",
    "settings_for",
]

_KINDS: tuple[type[Algorithm], ...] = (
    *(Memetic, DEHC, MMOPSO, BoundaryMOPSO, IWOPSO),
    *(NSGA2, NSGA3, MOEAD, MODE, NNIA, MOPSO, MOGWO, NSIWO),
    *(SMPSO, OMOPSO, DMOPSO, CMPSO, D2MOPSO),
)
_BY_NAME: dict[str, type[Algorithm]] = {
    "auto": Memetic,
    **{traits_of(kind).name: kind for kind in _KINDS},
}
# "auto" grows its population with the front, to find all of it, up to the size that Xu et al. 2018
# use for three objectives.
_MAX_AUTO_POPULATION = 300
# A point stays on an equality only if its variables move together.
_CROSSOVER_RATE_FOR_EQUALITIES = 0.9
# Spellings for which the nearest name would be the wrong algorithm.
_IN_THE_PAPERS = {
    "nsga-ii": "'nsga2'?",
    "nsga-iii": "'nsga3'?",
    "ddmopso": "'d2mopso'?",
    "m-mopso": "'boundary-mopso', by Mohd Zain et al.? 'mmopso' is another, by Lin et al.",
}


def list_algorithms() -> list[str]:
    """The names that `solve` takes. "auto" is the best one known, and may change with releases.

    "mmopso" (Lin et al. 2015) and "boundary-mopso", the M-MOPSO of Mohd Zain et al. 2018, are
    different algorithms.
    """
    return list(_BY_NAME)


def algorithm_summaries() -> dict[str, str]:
    summaries = {name: (kind.__doc__ or "").partition("\n")[0] for name, kind in _BY_NAME.items()}
    return summaries | {"auto": "The best one known, which may change with a release. Now memetic."}


def kind_named(name: str) -> type[Algorithm]:
    return _BY_NAME[checks.choice("algorithm", name, _BY_NAME)]


def is_auto(algorithm: object) -> bool:
    return isinstance(algorithm, str) and algorithm.lower() == "auto"


def settings_for(
    algorithm: str | Algorithm, has_equalities: bool, points: int | None = None
) -> Algorithm:
    if isinstance(algorithm, Algorithm):
        return algorithm
    if isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
        raise TypeError(f"algorithm is a class. Did you mean {algorithm.__name__}()?")
    if "pymoo" in type(algorithm).__module__.split("."):
        raise TypeError(
            f"algorithm is pymoo's {type(algorithm).__name__}, which only `minimize` takes. Here, "
            "pass a name or settings such as fw.NSGA2(population=100)."
        )
    name = algorithm.lower() if isinstance(algorithm, str) else algorithm
    if isinstance(name, str) and name in _IN_THE_PAPERS:
        raise ValueError(f"Unknown algorithm {algorithm!r}. Did you mean {_IN_THE_PAPERS[name]}")
    if is_auto(name):
        wanted = Memetic.population if points is None else checks.count("points", points)
        population = min(max(wanted, Memetic.population), _MAX_AUTO_POPULATION)
        rate = _CROSSOVER_RATE_FOR_EQUALITIES if has_equalities else Memetic.crossover_rate
        return Memetic(population, crossover_rate=rate)
    return kind_named(name)()
