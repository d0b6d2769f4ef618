"""Pictures of fronts, trajectories and studies, labelled with your names and in your signs.

Each function draws with matplotlib and returns its axes, for you to change. Save with
`axes.figure.savefig(path)`, or with `matplotlib.pyplot.savefig(path)`.
"""

from frontwise.plot._fronts import front
from frontwise.plot._scores import boxes, convergence
from frontwise.plot._trajectories import trajectories

__all__ = ["boxes", "convergence", "front", "trajectories"]
