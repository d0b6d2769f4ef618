"""Induced production of a foreign protein in a fed-batch reactor, with two sets of constants."""

from typing import Any

import frontwise as fw


def protein_tholudur(*, intervals: int = 25, **options: Any) -> "fw.ControlProblem":
    """Induced foreign-protein production (Tholudur's constants): protein against inducer.

    Source: Mohd Zain et al. 2018, case II.

    States: volume x1 (L); cells x2, glucose x3, protein x4 and inducer x5 (g/L); shock x6 and
    recovery x7 (no unit).
    Controls: glucose_feed and inducer_feed, 0 to 1 L/h, piecewise linear. Final time: 10 h.
    Objectives: maximise protein (g); minimise inducer (L).

    Corrections to the paper:
    - The volume grows by u1 + u2, not u1 - u2, as its own dilution terms require.
    - Basal expression is 0.0005 g/L, not 0.005. With both, the maximum protein is the 6.15 g of the
      literature.
    """
    feed = fw.PiecewiseLinear(0, 1, intervals)
    return _protein_reactor(feed, mu_max=1.0, f_max=0.233, k_s=14.35, k_i=111.5, **options)


def protein_lee_ramirez(*, intervals: int = 10, **options: Any) -> "fw.ControlProblem":
    """Induced foreign-protein production (Lee and Ramirez's constants): protein against inducer.

    Source: Xu et al. 2018, case III.

    States: volume x1 (L); cells x2, glucose x3, protein x4 and inducer x5 (g/L); shock x6 and
    recovery x7 (no unit).
    Controls: glucose_feed and inducer_feed, 0 to 0.01 L/h, piecewise constant. Final time: 10 h.
    Objectives: maximise protein (g); minimise inducer (L).

    Corrections to the paper:
    - Only x3^2 is divided by 14814.8. The printed bracket would start growth at 147 per hour.
    - The cells grow by mu*x2, not u*x2, and the R_f of the protein balance is R_fp.
    """
    feed = fw.PiecewiseConstant(0, 0.01, intervals)
    return _protein_reactor(feed, mu_max=0.407, f_max=0.095, k_s=0.108, k_i=14814.8, **options)


def _protein_reactor(
    feed: Any, mu_max: float, f_max: float, k_s: float, k_i: float, **options: Any
) -> "fw.ControlProblem":
    def dynamics(t: float, x: Any, u: Any) -> list[float]:
        volume, cells, glucose, protein, inducer, shock, recovery = x
        glucose_feed, inducer_feed = u
        inflow = glucose_feed + inducer_feed
        dilution = inflow / volume
        saturation = glucose / (k_s + glucose + glucose**2 / k_i)
        growth = mu_max * saturation * (shock + 0.22 * recovery / (0.22 + inducer))
        expression = f_max * saturation * (0.0005 + inducer) / (0.022 + inducer)
        adaptation = 0.09 * inducer / (0.034 + inducer)
        return [
            inflow,
            (growth - dilution) * cells,
            100 * glucose_feed / volume - dilution * glucose - growth * cells / 0.51,
            expression * cells - dilution * protein,
            4 * inducer_feed / volume - dilution * inducer,
            -adaptation * shock,
            adaptation * (1 - recovery),
        ]

    return fw.ControlProblem(
        dynamics,
        states={"x1": 1.0, "x2": 0.1, "x3": 40.0, "x4": 0.0, "x5": 0.0, "x6": 1.0, "x7": 0.0},
        controls={"glucose_feed": feed, "inducer_feed": feed},
        final_time=10,
        objectives={
            "protein": fw.Maximize(final=lambda t, x: x[0] * x[3]),
            "inducer": fw.Minimize(integral=lambda t, x, u: u[1]),
        },
        **options,
    )
