"""Ways to choose among points. `costs` has each objective scaled from 0, its best, to 1."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from frontwise._support import checks
from frontwise._support.checks import Array, Mask

_ROUNDING = 1e-9
# On the line between two anchor points, the costs sum to 1. A smaller bulge may be only noise.
_MIN_SUM_OF_STRAIGHT_FRONT = 0.99


def knee(costs: Array) -> int:
    sums = costs.sum(axis=1)
    bulges = sums.min() < sums[costs.argmin(axis=0)].min() - _ROUNDING
    is_straight = costs.shape[1] == 2 and sums.min() > _MIN_SUM_OF_STRAIGHT_FRONT
    return int(np.argmin(sums if bulges and not is_straight else costs.max(axis=1)))


def least_weighted(
    costs: Array, weights: ArrayLike | Mapping[str, float], names: Sequence[str]
) -> int:
    if isinstance(weights, Mapping):
        by_column = _by_column("weights", weights, names)
        factors = np.array([by_column.get(m, 0.0) for m in range(len(names))])
    else:
        factors = checks.floats("weights", weights)
    is_valid = np.isfinite(factors).all() and (factors >= 0).all() and factors.any()
    if factors.shape != costs.shape[1:] or not is_valid:
        raise ValueError(
            f"weights must be {costs.shape[1]} numbers, none negative and not all zero, for "
            f"{', '.join(names)}; got {checks.show(weights)}."
        )
    return int(np.argmin(costs @ factors))


def evenly_spaced(costs: Array, count: int) -> list[int]:
    """The rows come sorted by the first objective, so two objectives form a path."""
    if count >= len(costs):
        return list(range(len(costs)))
    if count == 1:
        return [knee(costs)]
    if costs.shape[1] == 2:
        along = np.r_[0, np.linalg.norm(np.diff(costs, axis=0), axis=1).cumsum()]
        firsts = np.interp(np.linspace(0, along[-1], count), along, np.arange(len(along))).round()
    else:
        firsts = costs.argmin(axis=0)
    chosen = list(dict.fromkeys(map(int, firsts)))[:count]

    # The rest go one by one where the front is least covered.
    distances = np.full(len(costs), np.inf)
    for place in range(count):
        if place == len(chosen):
            chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(costs - costs[chosen[place]], axis=1))
        distances[chosen[place]] = -1
    return sorted(chosen)


def within_limits(
    F: Array, names: Sequence[str], at_least: object, at_most: object
) -> tuple[Mask, str]:
    """Which rows meet the limits, and a sentence that says what happened."""
    is_kept, limits, limited = np.ones(len(F), bool), [], {}
    for label, given, meets, sign in (
        ("at_least", at_least, np.greater_equal, ">="),
        ("at_most", at_most, np.less_equal, "<="),
    ):
        for m, limit in _by_column(label, {} if given is None else given, names).items():
            is_kept &= meets(F[:, m], limit)
            limits.append(f"{names[m]} {sign} {limit:.6g}")
            limited[names[m]] = F[:, m]
    if not limits or len(F) == 0:
        return is_kept, ""
    if is_kept.any():
        return is_kept, f"Kept {is_kept.sum():,} of {len(F):,} points with {' and '.join(limits)}."
    ranges = (f"{name} from {each.min():.6g} to {each.max():.6g}" for name, each in limited.items())
    return is_kept, f"No point has {' and '.join(limits)}: the front has {' and '.join(ranges)}."


def _by_column(label: str, values: object, names: Sequence[str]) -> dict[int, float]:
    numbers = {}
    for name, value in checks.named(label, values, "a number").items():
        column = names.index(checks.choice(f"objective in {label}:", name, names))
        numbers[column] = checks.number(f"{label}[{name!r}]", value)
    return numbers
