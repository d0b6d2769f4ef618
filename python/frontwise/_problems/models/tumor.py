"""Chemotherapy of a tumour that competes with normal and immune cells, for three patients."""

import inspect
from typing import Any

import frontwise as fw

_SHARED_DESCRIPTION = """
    States: normal cells N, tumour cells T and immune cells I, scaled, without unit. N must stay
    above `n_min` at all times.
    Control: drug, off (0) or on (1), with free switching times. Final time: `final_time` days.
    Objectives: minimise tumor_integral and drug_integral (days).

    Corrections to the paper, and our choices where it is silent:
    - The drug kills in proportion to each population. The printed term drives T negative.
    - `n_min` is 0.70. No dosing keeps N above 0.74, so the printed 0.75 cannot be met.
    - The drug's levels are 0 and 1, and the final time is 150 days.
    """


def tumor_iii(
    *, intervals: int = 15, n_min: float = 0.70, final_time: float = 150, **options: Any
) -> "fw.ControlProblem":
    """Chemotherapy with a normal immune system: tumour burden against dose.

    Source: Mohd Zain et al. 2018, case III (s = 0.33 and rho = 0.01 per day). Its published point
    lies within 6 % of this model's front; its spread of the front does not reproduce.
    """
    return _chemotherapy(0.33, 0.01, intervals, n_min, final_time, options)


def tumor_iv(
    *, intervals: int = 15, n_min: float = 0.70, final_time: float = 150, **options: Any
) -> "fw.ControlProblem":
    """Chemotherapy with a weak immune source: tumour burden against dose.

    Source: Mohd Zain et al. 2018, case IV (s = 0.30 and rho = 0.01 per day). Its results do not
    reproduce: at the published dose of 15.5 days the tumour returns; it takes at least 19.1.
    """
    return _chemotherapy(0.30, 0.01, intervals, n_min, final_time, options)


def tumor_v(
    *, intervals: int = 15, n_min: float = 0.70, final_time: float = 150, **options: Any
) -> "fw.ControlProblem":
    """Chemotherapy with a strong immune response: tumour burden against dose.

    Source: Mohd Zain et al. 2018, case V (s = 0.33 and rho = 0.02 per day). Its published point
    lies within 6 % of this model's front; its spread of the front does not reproduce.
    """
    return _chemotherapy(0.33, 0.02, intervals, n_min, final_time, options)


for _case in (tumor_iii, tumor_iv, tumor_v):
    _case.__doc__ = f"{inspect.getdoc(_case)}\n\n{inspect.cleandoc(_SHARED_DESCRIPTION)}"


def _chemotherapy(
    source: float,
    response: float,
    intervals: int,
    n_min: float,
    final_time: float,
    options: dict[str, Any],
) -> "fw.ControlProblem":
    def dynamics(t: float, x: Any, u: Any) -> list[float]:
        normal, tumor, immune = x
        drug = u[0]
        return [
            normal * (1 - normal - tumor - 0.1 * drug),
            tumor * (1.5 * (1 - tumor) - 0.5 * immune - normal - 0.3 * drug),
            source + immune * (response * tumor / (0.3 + tumor) - tumor - 0.2 - 0.2 * drug),
        ]

    return fw.ControlProblem(
        dynamics,
        states={"N": 0.9, "T": 0.25, "I": 0.25},
        controls={"drug": fw.BangBang(0, 1, intervals)},
        final_time=final_time,
        objectives={
            "tumor_integral": fw.Minimize(integral=lambda t, x, u: x[1]),
            "drug_integral": fw.Minimize(integral=lambda t, x, u: u[0]),
        },
        path_constraints=lambda t, x, u: n_min - x[0],
        **options,
    )
