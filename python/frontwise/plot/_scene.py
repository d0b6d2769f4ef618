"""Reads the arguments of `front` into what is to be drawn."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from frontwise._problems.compiled import default_objective_names
from frontwise._result.result import Result, point_index, sensed_name
from frontwise._support import checks
from frontwise._support.checks import Array, Mask


@dataclass(frozen=True)
class Scene:
    fronts: dict[str, Array]
    """By label; a lone one has none."""
    reference: Array | None
    marks: dict[str, Array]
    labels: list[str]
    maximize: Mask

    @property
    def points(self) -> Array:
        return np.vstack(
            [*self.fronts.values(), *([] if self.reference is None else [self.reference])]
        )


def read_scene(
    fronts: Any,
    reference: Any,
    mark: Any,
    objectives: Sequence[str] | None,
    names: Sequence[str] | None,
    maximize: Any,
) -> Scene:
    given = _by_label(fronts)
    results = [each for each in (*given.values(), reference) if isinstance(each, Result)]
    if any(each.objective_names != results[0].objective_names for each in results):
        found = dict.fromkeys(", ".join(each.objective_names) for each in results)
        raise ValueError(f"The results differ in their objectives: {'; '.join(found)}.")
    matrices = {label: _matrix(label or "fronts", each) for label, each in given.items()}
    known = None if reference is None else _matrix("reference", reference)
    width = next(iter(matrices.values())).shape[1]
    for label, matrix in [*matrices.items(), ("reference", known)]:
        if matrix is not None and matrix.shape[1] != width:
            raise ValueError(f"{label} has {matrix.shape[1]} objectives; the first has {width}.")
    if not any(map(len, matrices.values())):
        raise ValueError(f"There are no points to draw. {results[0].message if results else ''}")

    if results:
        names = results[0].objective_names if names is None else names
        maximize = results[0].maximize if maximize is None else maximize
    headers = list(getattr(next(iter(given.values())), "columns", ()))  # Of a data frame.
    if names is None and headers and all(isinstance(each, str) for each in headers):
        names = headers
    names = default_objective_names(width) if names is None else checks.names("names", names)
    senses = checks.mask("maximize", False if maximize is None else maximize)
    if len(names) != width or senses.shape not in ((), (width,)):
        raise ValueError(f"names and maximize need {width} entries each, one for each objective.")
    senses = np.broadcast_to(senses, width)
    labels = list(names) if maximize is None else list(map(sensed_name, names, senses))

    shown = names if objectives is None else checks.names("objectives", objectives)
    checks.count("The number of objectives", len(shown))
    columns = [names.index(checks.choice("objective", name, names)) for name in shown]
    return Scene(
        {label: matrix[:, columns] for label, matrix in matrices.items()},
        None if known is None else known[:, columns],
        {label: point[columns] for label, point in _marks(given, mark).items()},
        [labels[m] for m in columns],
        senses[columns],
    )


def chosen_points(result: Result, points: Any) -> dict[str, int]:
    """Indices by label, from one index, several, or a dict of them. None means the knee."""
    if points is None:
        return {"knee": result.knee()}
    if isinstance(points, Mapping):
        return {str(label): point_index(result, index) for label, index in points.items()}
    several = points if isinstance(points, Iterable) and not isinstance(points, str) else [points]
    rows = [point_index(result, index) for index in several]
    return {f"point {row}": row for row in rows}


def _by_label(fronts: Any) -> dict[str, Any]:
    if isinstance(fronts, Mapping):
        checks.count("The number of fronts", len(fronts))
        return {str(label): each for label, each in fronts.items()}
    if isinstance(fronts, list | tuple) and fronts and all(isinstance(r, Result) for r in fronts):
        labels = [type(each.algorithm).__name__ for each in fronts]
        if len(set(labels)) < len(labels):
            labels = [f"{k}: {labels[k]}, seed {each.seed}" for k, each in enumerate(fronts)]
        return dict(zip(labels, fronts, strict=True))
    return {"": fronts}


def _matrix(label: str, front: Any) -> Array:
    return front.F if isinstance(front, Result) else checks.finite_points(label, front)


def _marks(given: dict[str, Any], mark: Any) -> dict[str, Array]:
    first = next(iter(given.values()))
    if mark is None and (len(given) > 1 or not isinstance(first, Result)):
        return {}
    if not isinstance(first, Result):
        raise TypeError("mark holds indices into the first front, which must be a Result.")
    return {label: first.F[row] for label, row in chosen_points(first, mark).items()}
