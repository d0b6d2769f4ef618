"""Insulating a steam pipe: no differential equation, an integer, and three objectives."""

import frontwise as fw
import numpy as np
from numpy.typing import NDArray

PIPE_RADIUS, PANEL = 0.05, 0.02  # In metres.
STEAM, AIR, MAX_SURFACE = 250, 20, 45  # In °C.
AEROGEL_CONDUCTIVITY, WOOL_CONDUCTIVITY = 0.02, 0.05  # In W/(m K).
AEROGEL_PRICE, WOOL_PRICE = 9000, 400  # For a cubic metre.
HEAT_TRANSFER = 10  # To the air, in W/(m² K).


def metre_of_pipe(x: NDArray) -> dict[str, list[float]]:
    """A number of panels of a costly aerogel, inside any thickness of mineral wool."""
    panels, wool = x
    inner = PIPE_RADIUS + panels * PANEL
    outer = inner + wool
    to_air = 1 / (HEAT_TRANSFER * outer)
    through_aerogel = np.log(inner / PIPE_RADIUS) / AEROGEL_CONDUCTIVITY
    resistance = through_aerogel + np.log(outer / inner) / WOOL_CONDUCTIVITY + to_air
    cost = np.pi * (
        AEROGEL_PRICE * (inner**2 - PIPE_RADIUS**2) + WOOL_PRICE * (outer**2 - inner**2)
    )
    surface = AIR + (STEAM - AIR) * to_air / resistance
    heat_loss = 2 * np.pi * (STEAM - AIR) / resistance
    return {"F": [heat_loss, cost, 2 * outer], "G": [surface - MAX_SURFACE]}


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
