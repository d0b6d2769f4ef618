"""Chemical reactors."""

from typing import Any

import frontwise as fw


def catalyst_mixing(
    *, intervals: int = 10, final_time: float = 1, **options: Any
) -> "fw.ControlProblem":
    """Two catalysts along a tubular reactor, A <-> B -> C: conversion against catalyst A.

    Source: Xu et al. 2018, case I.

    States: the fractions x1 of A and x2 of B. Time is the position along the reactor, up to
    `final_time`. Nothing has a unit.
    Control: mix, the fraction of catalyst A, 0 to 1, piecewise constant.
    Objectives: maximise conversion; minimise catalyst_a.

    Correction to the paper: the reactor's length is 1, not 12. The published control gives the
    published conversion, 0.0480, at length 1, and 0.379 at length 12.
    """

    def dynamics(t: float, x: Any, u: Any) -> list[float]:
        a, b = x
        forward = u[0] * (a - 10 * b)
        return [-forward, forward - (1 - u[0]) * b]

    return fw.ControlProblem(
        dynamics,
        states={"x1": 1.0, "x2": 0.0},
        controls={"mix": fw.PiecewiseConstant(0, 1, intervals)},
        final_time=final_time,
        objectives={
            "conversion": fw.Maximize(final=lambda t, x: 1 - x[0] - x[1]),
            "catalyst_a": fw.Minimize(integral=lambda t, x, u: u[0]),
        },
        **options,
    )


def semibatch_reactor(
    *, intervals: int = 10, d_factor: float = 2, **options: Any
) -> "fw.ControlProblem":
    """A semi-batch reactor, A + B -> C and 2B -> D: product against by-product.

    Source: Xu et al. 2018, case II.

    States: the concentrations A, B, C and D (mol/L); volume V (L).
    Control: feed of B, 0 to 0.01 L/min, piecewise constant. Final time: 120 min.
    Objectives: maximise product_c and minimise byproduct_d (mol).

    Corrections to the paper:
    - It omits the feed's concentration. 0.2 mol/L gives the published 0.08079 mol at full feed.
    - The volume is in litres, not cubic metres.
    - The factor 2 in the balance of D is kept as printed, although 2B -> D implies
      `d_factor=1`. It only scales the second objective.
    """
    k1 = k2 = 0.5  # L/(mol min)
    feed_concentration = 0.2

    def dynamics(t: float, x: Any, u: Any) -> list[float]:
        a, b, c, d, volume = x
        dilution = u[0] / volume
        wanted, unwanted = k1 * a * b, k2 * b**2
        return [
            -wanted - dilution * a,
            dilution * (feed_concentration - b) - wanted - 2 * unwanted,
            wanted - dilution * c,
            d_factor * unwanted - dilution * d,
            u[0],
        ]

    return fw.ControlProblem(
        dynamics,
        states={"A": 0.2, "B": 0.0, "C": 0.0, "D": 0.0, "V": 0.5},
        controls={"feed": fw.PiecewiseConstant(0, 0.01, intervals)},
        final_time=120,
        objectives={
            "product_c": fw.Maximize(final=lambda t, x: x[2] * x[4]),
            "byproduct_d": fw.Minimize(final=lambda t, x: x[3] * x[4]),
        },
        **options,
    )
