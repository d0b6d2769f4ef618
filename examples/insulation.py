"""Insulating a steam pipe: no differential equation, an integer, and three objectives."""

import frontwise as fw
import numpy as np
from numpy.typing import NDArray

PIPE_RADIUS, PANEL = 0.05, 0.02  # In metres.


def metre_of_pipe(x: NDArray) -> dict[str, list[float]]:
    """Whole panels of a costly aerogel, inside any thickness of mineral wool."""
    panels, wool = x
    inner = PIPE_RADIUS + panels * PANEL
    outer = inner + wool
    to_air = 1 / (10 * outer)
    resistance = np.log(inner / PIPE_RADIUS) / 0.02 + np.log(outer / inner) / 0.05 + to_air
    cost = np.pi * (9000 * (inner**2 - PIPE_RADIUS**2) + 400 * (outer**2 - inner**2))
    surface = 20 + 230 * to_air / resistance
    return {"F": [2 * np.pi * 230 / resistance, cost, 2 * outer], "G": [surface - 45]}


problem = fw.Problem(
    metre_of_pipe,
    bounds={"panels": (0, 4), "wool": (0, 0.2)},
    integer=[True, False],
    names=["heat loss", "cost", "diameter"],
)

if __name__ == "__main__":
    result = fw.solve(problem, seed=1)
    print(result)
    for index in result.alternatives(4):
        panels, wool = result.X[index]
        print(f"{panels:.0f} panels in {100 * wool:.1f} cm of wool: {result.F[index].round(2)}")
    fw.plot.front(result, kind="parallel").figure.savefig("front.png")
    print("Wrote front.png")
