"""Outcomes as Markdown, and the machine that they came from."""

import os
import platform
import re
import statistics
import subprocess
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import frontwise as fw

from races.race import Outcome, Section

PACKAGES = (
    "frontwise",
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
        ("" if race.target is None else f"{race.target:,}") + (", missed" * outcome.misses),
        outcome.verdict.text + ("" if outcome.verdict.holds else ": **fails**"),
    ]
    return f"| {' | '.join(cells)} |\n"


def table(section: Section, outcomes: Sequence[Outcome]) -> str:
    ratio = "Times as long" if section.is_cost else "Times faster"
    text = f"| Work | Beside | Times | {ratio} | Aim | Results |\n{'|---' * 6}|\n"
    text += "".join(map(row, outcomes))
    if section.mean is not None:
        mean = statistics.geometric_mean(outcome.ratio for outcome in outcomes)
        aim = f"{section.mean}{', missed' * (mean < section.mean)}"
        text += f"| Geometric mean | | | **{rounded(mean)}** | {aim} | |\n"
    return text


def machine(rounds: int) -> str:
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    compiler = subprocess.check_output(["c++", "--version"], text=True).splitlines()[0]
    return (
        f"- {(processor or [platform.machine()])[0]}, {os.cpu_count()} cores, "
        f"{fw.instruction_set()}; {platform.system()}; {compiler}\n"
        f"- Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in PACKAGES)}\n"
        f"- {rounds} rounds\n"
    )
