"""M-MOPSO and the two of its rivals that also draw from a grid over their archive."""

from dataclasses import dataclass
from typing import ClassVar

from frontwise._algorithms.base import (
    Algorithm,
    Publications,
    choice,
    count,
    flag,
    fraction,
    number,
)
from frontwise._support import checks


@dataclass(frozen=True)
class _Gridded(Algorithm):
    divisions: int = count(10, maximum=1_000_000)
    inflation: float = number(0.1, maximum=100)
    leader_pressure: float = number(4.0, maximum=1e6)
    deletion_pressure: float = number(2.0, maximum=1e6)


@checks.suggests_fields
@dataclass(frozen=True)
class BoundaryMOPSO(_Gridded):
    """M-MOPSO (Mohd Zain et al. 2018), the search in a dynamic boundary. Not MMOPSO.

    Agents feed an archive with samples from a shrinking box around them, and mutate. The paper uses
    100 agents for benchmarks, 200 for its bioreactors and 50 for its tumour models.

    Parameters
    ----------
    population
        The agents, at least 2.
    saturation
        After this many generations without a better mutant, an agent restarts from the archive.
    shrink
        What the box is multiplied by in each generation.
    snap
        The widest margin, as a fraction of the range, within which a sample moves onto a bound.
    mutation_exponent
        With a fraction t of the budget spent, (1 - t) to this power is how many agents mutate, and
        how far. The paper prints 10, but its results need less.
    accept_incomparable
        Accept half of the mutants that are neither better nor worse. The paper's text does not, but
        its results need it.
    divisions, inflation, leader_pressure
        The grid's cells per objective, its margin, and the preference for emptier cells.
    trimming, deletion_pressure
        "newest" drops members near the newest one, more surely under more pressure. "crowding"
        drops the most crowded, which gives a more even front.
    whole_box
        Start anywhere. The paper starts in the lower half of each range.
    scale_objectives
        Measure nearness in units of the front's range, so that the objectives' units do not matter.
    penalty
        The paper's handling of constraints is `penalty=10`; by default, feasibility comes first.
    """

    saturation: int = count(10)
    shrink: float = fraction(0.97)
    snap: float = number(0.1, maximum=0.5)
    mutation_exponent: float = number(2.0)
    accept_incomparable: bool = flag(True)
    trimming: str = choice("newest", "crowding")
    whole_box: bool = flag(True)
    scale_objectives: bool = flag(True)

    _name = "boundary-mopso"
    _published: ClassVar[Publications] = {
        "zain2018": {"penalty": 10, "whole_box": False, "scale_objectives": False}
    }


@checks.suggests_fields
@dataclass(frozen=True)
class MOPSO(_Gridded):
    """The particle swarm of Coello et al. (2004), with the parameters of Mohd Zain et al. 2018.

    Parameters
    ----------
    population
        The particles, at least 2.
    inertia, damping
        The first inertia, and what it is multiplied by in each generation.
    acceleration
        The cognitive and the social coefficient.
    rebound
        What a velocity is multiplied by at a bound.
    mutation_exponent, divisions, inflation, leader_pressure
        As in `BoundaryMOPSO`.
    deletion_pressure
        The preference for fuller cells when the archive drops members.
    judge_mutants
        Evaluate a mutant beside its particle and keep the better. Otherwise it is always accepted.
    """

    inertia: float = fraction(0.7298)
    damping: float = fraction(0.99)
    acceleration: float = number(1.4962, maximum=10)
    rebound: float = number(1.0, -1, 1)
    mutation_exponent: float = number(2.0)
    judge_mutants: bool = flag(True)

    _name = "mopso"
    _published: ClassVar[Publications] = {
        "zain2018": {"penalty": 10},
        "coello2004": {
            "inertia": 0.4,
            "damping": 1,
            "acceleration": 1,
            "rebound": -1,
            "mutation_exponent": 10,
            "judge_mutants": False,
        },
    }


@checks.suggests_fields
@dataclass(frozen=True)
class MOGWO(_Gridded):
    """The multi-objective grey wolf optimiser (Mirjalili et al. 2016).

    Parameters
    ----------
    population
        The wolves, at least 2.
    divisions, inflation, leader_pressure, deletion_pressure
        As in `MOPSO`.
    shift_origin
        Steps grow with a variable's distance from 0. If its range does not hold 0, measure from the
        nearer bound instead.
    """

    shift_origin: bool = flag(True)

    _name = "mogwo"
    _published: ClassVar[Publications] = {"zain2018": {"penalty": 10, "shift_origin": False}}
