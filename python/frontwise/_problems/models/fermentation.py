"""Fed-batch fermentations with a free final time and a limited volume."""

from typing import Any

import numpy as np

import frontwise as fw


def lysine(
    *, intervals: int = 20, count_initial_substrate: bool = True, **options: Any
) -> "fw.ControlProblem":
    """Fed-batch lysine fermentation: productivity against yield.

    Source: Mohd Zain et al. 2018, case I.

    States: cells x1, substrate x2 and lysine x3 (g); volume x4 (L), at most 20.
    Control: feed, 0 to 2 L/h, piecewise linear. Final time: 30 to 40 h.
    Objectives: maximise productivity (g/h) and yield (g of lysine per g of substrate).

    Corrections to the paper:
    - The states are masses, so growth depends on the concentration x2/x4. The printed 0.125*x2
      gives negative lysine.
    - The yield counts the initial 14 g of substrate, or it would be unbounded without feed.
      `count_initial_substrate=False` gives the printed yield.
    - The feed's "2.8 wt%" is used as 2.8 g/L, which reproduces the published spread of the front.
    """
    feed_concentration, initial_substrate, initial_volume = 2.8, 14.0, 5.0
    counted = initial_substrate if count_initial_substrate else 0.0

    def dynamics(t: float, x: Any, u: Any) -> list[float]:
        cells, substrate, _, volume = x
        growth = 0.125 * substrate / volume
        production = 134 * growth - 384 * growth**2
        consumption = growth / 0.135
        return [
            growth * cells,
            feed_concentration * u[0] - consumption * cells,
            production * cells,
            u[0],
        ]

    def lysine_yield(t: float, x: Any) -> Any:
        return x[2] / (counted + feed_concentration * (x[3] - initial_volume))

    return fw.ControlProblem(
        dynamics,
        states={"x1": 0.1, "x2": initial_substrate, "x3": 0.0, "x4": initial_volume},
        controls={"feed": fw.PiecewiseLinear(0, 2, intervals)},
        final_time=(30, 40),
        objectives={
            "productivity": fw.Maximize(final=lambda t, x: x[2] / t),
            "yield": fw.Maximize(final=lysine_yield),
        },
        # The volume never falls, so its limit binds at the end.
        final_constraints=lambda t, x: x[3] - 20,
        **options,
    )


def park_ramirez(
    *,
    intervals: int = 20,
    count_initial_substrate: bool = True,
    productivity_by_amount: bool = False,
    **options: Any,
) -> "fw.ControlProblem":
    """Park-Ramirez secreted-protein reactor: productivity, yield and batch time.

    Source: Askarirobati et al. 2019, section 5.3.

    States: secreted protein x1, total protein x2, cells x3 and glucose x4 (g/L); volume x5 (L),
    at most 10.
    Control: feed, 0 to 2.5 L/h, piecewise constant. Final time: 10 to 30 h.
    Objectives: maximise productivity (g/(L h)) and yield (g/g); minimise final_time (h).

    Corrections to the paper:
    - Its left-hand sides are d(xi*x5)/dt, which brings in the dilution terms.
    - The amount of product is x1*x5, not x1*x4, and time is in hours, not seconds.

    The paper gives no objective values, so these are our choices:
    - 20 intervals.
    - The yield counts the initial 5 g of glucose, or it would be unbounded without feed.
      `count_initial_substrate=False` gives the printed yield.
    - Productivity is x1/tf. `productivity_by_amount=True` makes it x1*x5/tf, in g/h.
    """
    feed_concentration, initial_glucose, initial_volume = 20.0, 5.0, 1.0
    counted = initial_glucose * initial_volume if count_initial_substrate else 0.0

    def dynamics(t: float, x: Any, u: Any) -> list[float]:
        secreted, total, cells, glucose, volume = x
        dilution = u[0] / volume
        growth = 21.87 * glucose / ((glucose + 0.4) * (glucose + 62.5))
        secretion = 4.75 * growth / (0.12 + growth)
        expression = glucose * np.exp(-5 * glucose) / (0.1 + glucose)
        return [
            secretion * (total - secreted) - dilution * secreted,
            expression * cells - dilution * total,
            (growth - dilution) * cells,
            dilution * (feed_concentration - glucose) - 7.3 * growth * cells,
            u[0],
        ]

    def productivity(t: float, x: Any) -> Any:
        return (x[0] * x[4] if productivity_by_amount else x[0]) / t

    def protein_yield(t: float, x: Any) -> Any:
        return x[0] * x[4] / (counted + feed_concentration * (x[4] - initial_volume))

    return fw.ControlProblem(
        dynamics,
        states={"x1": 0.0, "x2": 0.0, "x3": 1.0, "x4": initial_glucose, "x5": initial_volume},
        controls={"feed": fw.PiecewiseConstant(0, 2.5, intervals)},
        final_time=(10, 30),
        objectives={
            "productivity": fw.Maximize(final=productivity),
            "yield": fw.Maximize(final=protein_yield),
            "final_time": fw.Minimize(final=lambda t, x: t),
        },
        # The volume never falls, so its limit binds at the end.
        final_constraints=lambda t, x: x[4] - 10,
        **options,
    )
