"""Fronts of the control suite by the default solver: beside CasADi, on finer grids, on threads."""

import importlib
from collections.abc import Iterator, Sequence
from functools import partial

import frontwise as fw
from control_suite.problems import PROBLEMS, get
from control_suite.scoring import POINTS, Score, score
from pure.pareto import Array

from races.growth import peak_megabytes
from races.race import Race, Run, Verdict, identical

SEED = 1  # The same in every round, so that the least time is that of the same work.
ON_FINER_GRIDS = ("van_der_pol", "goddard")
LONGEST = ("catalyst_blend", "heat_rod", "heated_house:672")


def _ours(case: str, threads: int = 1) -> Run:
    # From new functions each time, so that nothing of an earlier trace is used.
    return lambda _: fw.solve(get(case).to_frontwise(), seed=SEED, threads=threads).X


def _peer(module: str, case: str) -> Run:
    front = importlib.import_module(f"peers.control.{module}").sweeper(get(case))
    return lambda _: front()


def _score(case: str, X: Array) -> Score:
    """By a tight simulation, whatever the solver says of its objectives."""
    return score(case, X, get(case).to_frontwise(rtol=1e-10, atol=1e-12).evaluate(X).F)


def _by_score(case: str, ours: Sequence[Array], theirs: Sequence[Array]) -> Verdict:
    a, b = _score(case, ours[0]), _score(case, theirs[0])
    text = f"Hypervolume {100 * a.hypervolume:.2f} %, {100 * b.hypervolume:.2f} %"
    unfinished = [f"only {len(theirs[0])} points"] * (len(theirs[0]) < POINTS)
    for side, faults in (("peer", unfinished + b.faults), ("ours", a.faults)):
        text += f"; {side}: {', '.join(faults)}" * bool(faults)
    return Verdict(text, a.holds, b.holds)


def _beside(rival: str, module: str) -> Iterator[Race]:
    for case in PROBLEMS:
        sides = partial(_ours, case), partial(_peer, module, case)
        yield Race(f"`{case}`", rival, *sides, partial(_by_score, case))


beside_ipopt = partial(_beside, "IPOPT", "ipopt")
beside_fatrop = partial(_beside, "Fatrop", "fatrop")


def _with_memory(cases: Sequence[str], *outputs: Sequence[Array]) -> Verdict:
    holds = all(_score(case, X[0]).holds for case, X in zip(cases, outputs, strict=True))
    fine, coarse = (peak_megabytes(partial(_ours, case)) for case in cases)
    return Verdict(f"Peak memory {fine:.0f} MB, {coarse:.0f} MB", holds)


def finer_grids() -> Iterator[Race]:
    for name in ON_FINER_GRIDS:
        cases = f"{name}:1000", f"{name}:100"
        sides = (partial(_ours, case) for case in cases)
        yield Race(f"`{name}`, 1,000 intervals", "100", *sides, partial(_with_memory, cases))


def two_threads() -> Iterator[Race]:
    for case in LONGEST:
        name, _, intervals = case.partition(":")
        work = f"`{name}`, {int(intervals):,} intervals" if intervals else f"`{name}`"
        yield Race(work, "One thread", partial(_ours, case, 2), partial(_ours, case), identical)
