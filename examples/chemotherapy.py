"""When to give a drug: on-off dosing, with a limit that must hold at all times.

A research example with made-up constants, not medical advice.
Run it with Python, or solve it with `frontwise solve examples/chemotherapy.py --out run`.
"""

import frontwise as fw
from numpy.typing import NDArray

MIN_NORMAL_CELLS = 0.7


def cells(t: float, x: NDArray, u: NDArray) -> list[float]:
    """Logistic growth of a tumour, and normal cells that recover. The drug kills both."""
    normal, tumour = x
    (drug,) = u
    return [
        0.25 * normal * (1 - normal) - 0.15 * drug * normal,
        0.08 * tumour * (1 - tumour) - 0.45 * drug * tumour,
    ]


problem = fw.ControlProblem(
    cells,
    states={"normal": 1.0, "tumour": 0.5},
    controls={"drug": fw.BangBang(0, 1, intervals=9)},
    final_time=40,
    objectives={
        "tumour burden": fw.Minimize(integral=lambda t, x, u: x[1]),
        "days of treatment": fw.Minimize(integral=lambda t, x, u: u[0]),
    },
    path_constraints=lambda t, x, u: MIN_NORMAL_CELLS - x[0],
)

if __name__ == "__main__":
    result = fw.solve(problem, seed=1)
    print(result)
    result.plot().savefig("front.png")

    choices = {"knee": result.knee(), "least tumour": result.best({"tumour burden": 1})}
    drug, normal, tumour = fw.plot.trajectories(result, choices)
    normal.axhline(MIN_NORMAL_CELLS, color="black", linestyle=":")
    normal.figure.savefig("course.png")
    print("Wrote front.png and course.png")
