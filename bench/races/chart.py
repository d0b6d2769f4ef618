"""A bar for each race against another library, from the tables of a page."""

import re
from pathlib import Path

from matplotlib.figure import Figure
from papers.page import read_from_page

from races.tables import rounded

ROW = re.compile(r"^\| (.+?) \| (.+?) \|.*?\*\*([\d.,]+)\*\* \(", re.MULTILINE)


def _ratios(table: str) -> dict[str, float]:
    rows = ROW.findall(table.replace("`", ""))
    return {f"{work}: {rival}": float(ratio.replace(",", "")) for work, rival, ratio in rows}


def draw(page: Path, titles: dict[str, str], path: Path) -> None:
    """`titles` are by the names of the tables."""
    groups = {title: _ratios(read_from_page(page, name)) for name, title in titles.items()}
    heights = [len(ratios) + 0.6 for ratios in groups.values()]
    figure = Figure(figsize=(8, 0.2 * sum(heights) + 0.4 * len(groups)), layout="constrained")
    panels = figure.subplots(len(groups), sharex=True, height_ratios=heights)
    for axes, (title, ratios) in zip(panels, groups.items(), strict=True):
        places = range(len(ratios))
        axes.barh(places, [ratio - 1 for ratio in ratios.values()], left=1, color="#3b7ea1")
        for place, ratio in enumerate(ratios.values()):
            axes.text(1.12 * max(ratio, 1), place, rounded(ratio), va="center", fontsize=8)
        axes.set_yticks(places, list(ratios), fontsize=8)
        axes.set_ylim(len(ratios) - 0.4, -0.6)
        axes.set_title(title, loc="left", fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
    everything = [ratio for ratios in groups.values() for ratio in ratios.values()]
    axes.set_xscale("log")
    axes.set_xlim(min(1, *everything), 3 * max(everything))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set_xlabel("Times faster, on one thread")
    figure.savefig(path, dpi=110)
