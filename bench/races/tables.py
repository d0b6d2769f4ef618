"""Outcomes as Markdown, and the machine that they came from."""

import os
import platform
import re
import statistics
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import frontwise as fw

from races.race import Outcome, Section

PACKAGES = (
    "numpy",
    "scipy",
    "pymoo",
    "pygmo",
    "pymoors",
    "moocore",
    "numba",
    "heyoka",
    "casadi",
)


def rounded(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}'):,.{2 if ratio < 2 else 1 if ratio < 10 else 0}f}"


def _duration(seconds: float) -> str:
    unit, size = ("s", 1) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{float(f'{seconds / size:.3g}'):g} {unit}"


def row(outcome: Outcome) -> str:
    race, ratios = outcome.race, outcome.ratios
    cells = [
        race.work,
        race.rival,
        f"{_duration(outcome.our_seconds)}, {_duration(outcome.their_seconds)}",
        f"**{rounded(outcome.ratio)}** ({rounded(min(ratios))} to {rounded(max(ratios))})",
        outcome.verdict.text + ("" if outcome.verdict.holds else ": **fails**"),
    ]
    return f"| {' | '.join(cells)} |\n"


def _mean(label: str, outcomes: Sequence[Outcome]) -> str:
    mean = statistics.geometric_mean(outcome.ratio for outcome in outcomes)
    return f"| {label} | | | **{rounded(mean)}** | |\n"


def heading(section: Section) -> str:
    ratio = "Times as long" if section.is_cost else "Times faster"
    return f"| Work | Beside | Times | {ratio} | Results |\n{'|---' * 5}|\n"


def means(section: Section, outcomes: Sequence[Outcome]) -> str:
    if not (section.has_mean and outcomes):
        return ""
    text = _mean("Geometric mean", outcomes)
    reached = [outcome for outcome in outcomes if outcome.verdict.rival_holds]
    if 0 < len(reached) < len(outcomes):
        text += _mean(f"Of the {len(reached)} where the peer succeeds", reached)
    return text


def _versions() -> Iterator[str]:
    for name in PACKAGES:
        with suppress(PackageNotFoundError):
            yield f"{name} {version(name)}"


def machine(rounds: int) -> str:
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    compiler = subprocess.check_output(["c++", "--version"], text=True).splitlines()[0]
    return (
        f"- {(processor or [platform.machine()])[0]}, {os.cpu_count()} cores, "
        f"{fw.instruction_set()}; {platform.system()}; {compiler}\n"
        f"- Python {platform.python_version()}, frontwise {fw.__version__}, "
        f"{', '.join(_versions())}\n"
        f"- {rounds} rounds\n"
    )
