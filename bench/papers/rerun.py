"""What the papers' tables share: the studies behind them, the published values, and the layout."""

import csv
import math
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import frontwise as fw
import numpy as np
from front_files import find_fronts


class Rerun:
    def __init__(self, out: Path, seeds: int | None, fronts: Path | None) -> None:
        self._out, self._seeds = out, seeds
        self._front_files = {} if fronts is None else find_fronts(fronts)

    def study(
        self,
        paper: str,
        problems: Mapping[str, Any],
        algorithms: Mapping[str, Any],
        *,
        seeds: int,
        evaluations: int,
        other_fronts: bool = False,
    ) -> fw.Study:
        """Tables of one paper share the runs that have the same labels."""
        files = self._front_files if other_fronts else {}
        references = {name: fw.read_front(files[name]) for name in problems if name in files}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fw.SearchWarning)  # The tables show empty fronts.
            return fw.compare(
                problems,
                algorithms,
                seeds=seeds if self._seeds is None else self._seeds,
                evaluations=evaluations,
                references=references,
                history=1,
                checkpoint=self._out / paper,
            )

    def marked(self, problem: str) -> str:
        return f"{problem}\\*" if problem in self._front_files else problem


def by_name(names: Iterable[str]) -> dict[str, str]:
    return {name: name for name in names}


def published(file: str, *tables: int) -> dict[tuple[str, str, str], float]:
    """The printed means by problem, algorithm and indicator; of the given tables, or of all."""
    with (Path(__file__).with_name("published") / f"{file}.csv").open(encoding="utf-8") as lines:
        return {
            (row["problem"].lower(), row["algorithm"], row["indicator"]): float(row["mean"])
            for row in csv.DictReader(lines)
            if not tables or int(row["source_table"].removeprefix("Table ")) in tables
        }


def figure(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "none"
    if value == 0 or 0.1 <= value < 1000:
        return f"{value:#.{digits}g}".rstrip(".")
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")


def beside(values: np.ndarray, printed: float | None, digits: int = 3) -> str:
    """The mean of the runs that have a score, and the published value after it."""
    scored = values[np.isfinite(values)]
    text = figure(scored.mean(), digits) if len(scored) else "none"
    text += f" [{len(values) - len(scored)}]" if 0 < len(scored) < len(values) else ""
    return text if printed is None else f"{text} / {figure(printed, digits)}"


def counts(tables: list[fw.Table]) -> list[str]:
    """On how many problems each algorithm is better than the baseline, similar and worse."""
    return [
        ""
        if name == tables[0].baseline
        else ", ".join(map(str, np.sum([table.counts[name] for table in tables], axis=0)))
        for name in tables[0].algorithms
    ]


def title(text: str, study: fw.Study) -> str:
    return f"{text}, {len(study.seeds)} runs"


def markdown(header: list[str], rows: list[list[str]]) -> str:
    full = [row + [""] * (len(header) - len(row)) for row in rows]
    lines = [f"| {' | '.join(row)} |" for row in [header, *full]]
    lines.insert(1, "|" + "---|" * len(header))
    return "\n".join(lines) + "\n"
