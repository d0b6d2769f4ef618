"""Non-dominated sorting of uniformly random points, beside moocore."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import frontwise as fw
import moocore
import numpy as np

from races.race import Race, Run, always, identical

SIZES = (*product((2, 3, 5), (200, 1_000, 10_000, 100_000)), (2, 1_000_000))


def _ranking(rank: Callable[[np.ndarray], np.ndarray], objectives: int, points: int) -> Run:
    return always(rank, np.random.default_rng(0).random((points, objectives)))


def beside_moocore() -> Iterator[Race]:
    for size in sorted(SIZES):
        sides = (partial(_ranking, rank, *size) for rank in (fw.pareto.rank, moocore.pareto_rank))
        yield Race("{1:,} points, {0} objectives".format(*size), "moocore", *sides, identical)
