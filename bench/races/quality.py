"""Judges of fronts."""

import frontwise as fw
import numpy as np
from pure.pareto import Array

from races.race import Judge, lower_is_better


def by_igd(name: str, slack: float = 1.15) -> Judge:
    """With the objectives scaled to the ranges of the known front."""

    def igd(F: Array) -> float:
        front = fw.get_problem(name).pareto_front()
        span = np.ptp(front, axis=0)
        return fw.indicators.igd(F / span, front / span)

    return lower_is_better("IGD", igd, slack)
