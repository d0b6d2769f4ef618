"""Pictures of how good runs are: over the budget, and over the seeds."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from frontwise import indicators
from frontwise._result import Result
from frontwise._study.scoring import MORE_IS_BETTER, Indicator, ScoreReference, name_of
from frontwise._study.study import Study
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array
from frontwise.plot._canvas import Panels, colour, legend_below, line_style, panels, text, tidy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_STEPS = 200


@checks.suggests_keywords
def convergence(
    source: Study | Sequence[Result] | Mapping[str, Sequence[Result]],
    indicator: Indicator | None = None,
    *,
    reference: ArrayLike | None = None,
    scale: bool | None = None,
    axes: Any = None,
) -> Panels:
    """Draw a score against the evaluations.

    Parameters
    ----------
    source
        A study, which gets a panel for each problem, with the median over the seeds and a band
        between the quartiles. Or the results that a run gave to `callback=history.append`, or a
        dict of such lists by label.
    indicator, scale
        As for a `Study`. The default is "igd"; for runs without a reference, "hypervolume" with
        up to five objectives. Runs are scaled by default.
    reference
        For runs, the front to measure against; by default, the best points that they ended with.
    axes
        Axes to draw in, one for each panel.

    Returns a flat array of the axes.
    """
    if not isinstance(source, Study):
        return _runs_over_time(source, indicator, reference, scale, axes)
    if reference is not None:
        raise TypeError("A study has its references from compare(references=...).")
    return study_over_time(source, "igd" if indicator is None else indicator, scale, axes)


@checks.suggests_keywords
def boxes(
    study: Study, indicator: Indicator = "igd", *, scale: bool | None = None, axes: Any = None
) -> Panels:
    """Draw a panel for each problem, with a box and a dot per seed for each algorithm.

    `indicator` and `scale` are as for a `Study`, and `axes` as in `convergence`. Runs without a
    score are counted beside the algorithm's name. Returns a flat array of the axes.
    """
    if not isinstance(study, Study):
        raise TypeError(f"study must be what compare() returns; got {checks.show(study)}.")
    return study_boxes(study, indicator, scale, axes)


def study_over_time(
    study: Study,
    indicator: Indicator,
    scale: bool | None,
    axes: Any,
    figure: "Figure | None" = None,
) -> Panels:
    steps, values = study.history(indicator, scale=scale)
    drawn = panels(len(study.problems), axes, figure)
    for panel, problem, scores in zip(drawn, study.problems, values, strict=True):
        # Order statistics only: a run without a front yet has an infinite score.
        low, high = (np.quantile(scores, q, axis=1, method="nearest") for q in (0.25, 0.75))
        for number, label in enumerate(study.algorithms):
            median = np.median(scores[number], axis=0)
            panel.plot(steps, median, marker=".", label=text(label), **line_style(number))
            band = {"color": colour(number), "alpha": 0.18, "lw": 0}
            panel.fill_between(steps, low[number], high[number], **band)
        _label_curves(panel, indicator, scores, text(problem, 36))
    legend_below(drawn, axes is None)
    return drawn


def study_boxes(
    study: Study,
    indicator: Indicator,
    scale: bool | None,
    axes: Any,
    figure: "Figure | None" = None,
) -> Panels:
    values = study.values(indicator, scale=scale)
    drawn = panels(len(study.problems), axes, figure)
    if axes is None:
        own = drawn[0].figure
        own.set_figheight(own.get_figheight() * max(1, len(study.algorithms) / 8))
    places = np.arange(len(study.algorithms))
    for panel, problem, scores in zip(drawn, study.problems, values, strict=True):
        scored, labels = [row[np.isfinite(row)] for row in scores], []
        for number, (label, row) in enumerate(zip(study.algorithms, scored, strict=True)):
            _box(panel, number, row)
            missing = len(study.seeds) - len(row)
            labels.append(text(label, 20) + (f"\n({missing} unscored)" if missing else ""))
        panel.set_yticks(places, labels)
        panel.set(ylim=(len(places) - 0.5, -0.5))
        if axes is None and np.isfinite(values).all():
            panel.tick_params(labelleft=panel.get_subplotspec().is_first_col())
        _scale(panel, "x", scores)
        tidy(panel, title=text(problem, 36), xlabel=_score_label(indicator))
    return drawn


def _box(panel: Any, place: int, scores: Array) -> None:
    """Lying, so that names of any length can be read. Whiskers span all of the seeds."""
    if len(scores) == 0:
        return
    minimum, low, median, high, maximum = np.quantile(scores, [0, 0.25, 0.5, 0.75, 1])
    shade = colour(place)
    panel.hlines(place, minimum, maximum, color=shade, lw=1)
    panel.fill_between([low, high], place - 0.3, place + 0.3, color=shade, alpha=0.3)
    panel.vlines(median, place - 0.3, place + 0.3, color=shade, lw=2)
    offsets = np.linspace(-0.2, 0.2, len(scores) + 2)[1:-1]
    panel.plot(scores, place + offsets, ".", color=shade, markersize=4)


def _runs_over_time(
    source: Any, indicator: Indicator | None, reference: Any, scale: bool | None, axes: Any
) -> Panels:
    runs = source if isinstance(source, Mapping) else {"": source}
    is_valid = all(
        isinstance(run, Sequence) and run and all(isinstance(each, Result) for each in run)
        for run in runs.values()
    )
    if not (runs and is_valid):
        raise TypeError(
            "source must be a Study, or the list that solve(..., callback=history.append) fills, "
            f"or a dict of such lists; got {checks.show(source)}."
        )
    lasts = [run[-1] for run in runs.values()]
    maximize = lasts[0].maximize
    known = None if reference is None else checks.finite_points("reference", reference)
    if any(F.shape[1] != len(maximize) for F in (known, *(r.F for r in lasts)) if F is not None):
        raise ValueError(f"All runs and the reference must have {len(maximize)} objectives.")
    if indicator is None:
        is_quick = len(maximize) <= size_limits.QUICK_HYPERVOLUME
        indicator = "hypervolume" if known is None and is_quick else "igd"
    reference_front = ScoreReference(
        maximize, [each.F for each in lasts], known, is_usually_scaled=True
    )
    score = reference_front.scorer(indicator, scale)

    drawn, all_scores = panels(1, axes), []
    for number, (label, run) in enumerate(runs.items()):
        kept = [run[k] for k in np.unique(np.linspace(0, len(run) - 1, _MAX_STEPS).astype(int))]
        scores = [score(each.F) for each in kept]
        steps = [each.n_evaluations for each in kept]
        drawn[0].plot(steps, scores, label=text(str(label)), **line_style(number))
        all_scores += scores
    _label_curves(drawn[0], indicator, np.array(all_scores), "")
    legend_below(drawn, axes is None)
    return drawn


def _label_curves(panel: Any, indicator: Indicator, scores: Array, title: str) -> None:
    if indicator not in MORE_IS_BETTER:
        _scale(panel, "y", scores)
    panel.locator_params(axis="x", nbins=5)
    tidy(panel, title=title, xlabel="evaluations", ylabel=_score_label(indicator))


def _scale(panel: Any, axis: str, scores: Array) -> None:
    """Logarithmic where the scores span more than a decade."""
    finite = scores[np.isfinite(scores)]
    if len(finite) and 0 < 10 * finite.min() < finite.max():
        panel.set(**{f"{axis}scale": "log"})
        ticks = getattr(panel, f"{axis}axis")
        ticks.set_minor_formatter("")
        if finite.max() < 100 * finite.min():  # There may be only one power of ten.
            ticks.get_major_locator().set_params(subs=(1, 3))
            ticks.set_major_formatter("{x:g}")
    else:
        panel.locator_params(axis=axis, nbins=4)


def _score_label(indicator: Indicator) -> str:
    if indicator not in indicators.__all__:
        return name_of(indicator)
    return f"{indicator} ({'more' if indicator in MORE_IS_BETTER else 'less'} is better)"
