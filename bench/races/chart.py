"""A bar for each race against another library."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from races.race import Outcome
from races.tables import rounded


def draw(groups: dict[str, Sequence[Outcome]], path: Path) -> None:
    heights = [len(outcomes) + 0.6 for outcomes in groups.values()]
    figure = Figure(figsize=(8, 0.2 * sum(heights) + 0.4 * len(groups)), layout="constrained")
    panels = figure.subplots(len(groups), sharex=True, height_ratios=heights)
    for axes, (title, outcomes) in zip(panels, groups.items(), strict=True):
        places = range(len(outcomes))
        ratios = [outcome.ratio for outcome in outcomes]
        axes.barh(places, [ratio - 1 for ratio in ratios], left=1, color="#3b7ea1")
        for place, outcome in enumerate(outcomes):
            target = outcome.race.target or 1
            if target > 1:
                axes.plot(target, place, "k|", markersize=11, markeredgewidth=2)
            is_in_the_way = outcome.ratio < target < 2.2 * outcome.ratio
            label_at = 1.12 * (target if is_in_the_way else outcome.ratio)
            axes.text(label_at, place, rounded(outcome.ratio), va="center", fontsize=8)
        labels = [f"{each.race.work}: {each.race.rival}".replace("`", "") for each in outcomes]
        axes.set_yticks(places, labels, fontsize=8)
        axes.set_ylim(len(outcomes) - 0.4, -0.6)
        axes.set_title(title, loc="left", fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
    axes.set_xscale("log")
    axes.set_xlim(1, 3 * max(each.ratio for outcomes in groups.values() for each in outcomes))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set_xlabel("Times faster, on one thread. A black mark is the aim.")
    figure.savefig(path, dpi=110)
