"""Two ways to do one piece of work, timed in turns, and a verdict on what they gave."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Run = Callable[[int], Any]  # Of the round's number, which serves as a seed.
SHORTEST_TURN = 0.2  # Seconds. Quicker work is repeated.


@dataclass(frozen=True)
class Verdict:
    text: str
    holds: bool


Judge = Callable[[Sequence[Any], Sequence[Any]], Verdict]  # Of ours and theirs, round by round.


@dataclass(frozen=True)
class Race:
    work: str
    rival: str
    # Each prepares, untimed, and returns what is timed.
    ours: Callable[[], Run]
    theirs: Callable[[], Run]
    judge: Judge
    target: float | None = None


@dataclass(frozen=True)
class Section:
    races: Callable[[], Iterable[Race]]
    is_cost: bool = False  # The ratio is our time over theirs, and the target is a maximum.
    mean: float | None = None  # The target for the geometric mean of the ratios.


@dataclass
class Runner:
    run: Run
    seconds: list[float] = field(default_factory=list)
    outputs: list[Any] = field(default_factory=list)

    def take_turn(self) -> None:
        times: list[float] = []
        while sum(times) < SHORTEST_TURN:
            start = time.perf_counter()
            output = self.run(len(self.outputs))
            times.append(time.perf_counter() - start)
        self.seconds.append(statistics.median(times))
        self.outputs.append(output)


@dataclass(frozen=True)
class Outcome:
    race: Race
    our_seconds: float
    their_seconds: float
    ratios: list[float]  # Round by round.
    verdict: Verdict
    is_cost: bool

    @property
    def ratio(self) -> float:
        return statistics.median(self.ratios)

    @property
    def misses(self) -> bool:
        target = self.race.target
        return target is not None and (self.ratio > target if self.is_cost else self.ratio < target)


def hold(race: Race, rounds: int, is_cost: bool) -> Outcome:
    ours, theirs = Runner(race.ours()), Runner(race.theirs())
    for _ in range(rounds):
        theirs.take_turn()
        ours.take_turn()
    pairs = zip(ours.seconds, theirs.seconds, strict=True)
    return Outcome(
        race,
        statistics.median(ours.seconds),
        statistics.median(theirs.seconds),
        [a / b if is_cost else b / a for a, b in pairs],
        race.judge(ours.outputs, theirs.outputs),
        is_cost,
    )


def always(function: Callable[..., Any], *arguments: Any) -> Run:
    """Work that has no seed."""
    return lambda _: function(*arguments)


def lower_is_better(
    measure: str, score: Callable[[Any], float], slack: float, enough: float = 0
) -> Judge:
    """Our median score may be `slack` times theirs, or else `enough`."""

    def judge(ours: Sequence[Any], theirs: Sequence[Any]) -> Verdict:
        a, b = (statistics.median(map(score, outputs)) for outputs in (ours, theirs))
        return Verdict(f"{measure} {a:.1e}, {b:.1e}", a <= max(slack * b, enough))

    return judge


def equal_to(digits: int) -> Judge:
    def judge(ours: Sequence[Any], theirs: Sequence[Any]) -> Verdict:
        holds = np.allclose(ours, theirs, rtol=10.0**-digits, atol=0)
        return Verdict(f"Equal to {digits} digits" if holds else "Different", holds)

    return judge


def identical(ours: Sequence[Any], theirs: Sequence[Any]) -> Verdict:
    holds = all(map(np.array_equal, ours, theirs))
    return Verdict("Identical" if holds else "Different", holds)
