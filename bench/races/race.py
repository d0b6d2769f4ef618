"""Two ways to do one piece of work, timed in turns, and a verdict on what they gave."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Run = Callable[[int], Any]  # Of the round's number, which serves as a seed.
SHORTEST_TURN = 0.2  # Seconds. Quicker work is repeated.
ENOUGH = 4  # Seconds. A side that has repeated the same work for so long takes no more turns.


@dataclass(frozen=True)
class Verdict:
    text: str
    holds: bool
    rival_holds: bool = True


Judge = Callable[[Sequence[Any], Sequence[Any]], Verdict]  # Of ours and theirs, round by round.


@dataclass(frozen=True)
class Race:
    work: str
    rival: str
    # Each prepares, untimed, and returns what is timed.
    ours: Callable[[], Run]
    theirs: Callable[[], Run]
    judge: Judge


@dataclass(frozen=True)
class Section:
    races: Callable[[], Iterable[Race]]
    is_cost: bool = False  # The ratio is our time over theirs.
    has_mean: bool = False
    # The work differs from round to round. The least time would be that of the luckiest seed.
    is_seeded: bool = False
    clock: Callable[[], float] = time.process_time


@dataclass
class Runner:
    run: Run
    clock: Callable[[], float] = time.process_time
    seconds: list[float] = field(default_factory=list)  # The least of each turn.
    outputs: list[Any] = field(default_factory=list)

    def take_turn(self) -> None:
        times: list[float] = []
        while sum(times) < SHORTEST_TURN:
            start = self.clock()
            output = self.run(len(self.outputs))
            times.append(self.clock() - start)
        self.seconds.append(min(times))
        self.outputs.append(output)


@dataclass(frozen=True)
class Outcome:
    race: Race
    our_seconds: float
    their_seconds: float
    ratio: float
    ratios: list[float]  # Round by round.
    verdict: Verdict


def hold(race: Race, rounds: int, section: Section) -> Outcome:
    ours, theirs = Runner(race.ours(), section.clock), Runner(race.theirs(), section.clock)
    for _ in range(rounds):
        for side in (theirs, ours):
            if section.is_seeded or sum(side.seconds) < ENOUGH:
                side.take_turn()

    def ratio(our_seconds: float, their_seconds: float) -> float:
        return our_seconds / their_seconds if section.is_cost else their_seconds / our_seconds

    summary = statistics.median if section.is_seeded else min
    times = summary(ours.seconds), summary(theirs.seconds)
    # A side that has sat out a round enters it with its least time.
    padded = (side.seconds + [min(side.seconds)] * rounds for side in (ours, theirs))
    ratios = list(map(ratio, *padded))[:rounds]
    overall = statistics.median(ratios) if section.is_seeded else ratio(*times)
    turns = min(len(ours.outputs), len(theirs.outputs))
    verdict = race.judge(ours.outputs[:turns], theirs.outputs[:turns])
    return Outcome(race, *times, overall, ratios, verdict)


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
