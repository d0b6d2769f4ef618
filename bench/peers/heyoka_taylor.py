"""heyoka's Taylor method, compiled for this processor, on batches of candidates."""

from collections.abc import Callable

import heyoka
import numpy as np

from peers.models import MODELS, Array

BATCH = 8  # The fastest of 4, 8, 20 and 40.


def simulator(name: str, tolerance: float) -> Callable[[Array], Array]:
    model = MODELS[name]
    states = heyoka.make_vars(*(f"x{i}" for i in range(len(model.start))))
    controls = (heyoka.par[c] + heyoka.par[c + 2] * heyoka.time for c in range(2))
    rhs = model.equations(heyoka.exp)(states, *controls)
    start = np.tile(np.array(model.start)[:, None], BATCH)
    integrator = heyoka.taylor_adaptive_batch(
        list(zip(states, rhs, strict=True)), start, tol=tolerance, fast_math=True
    )
    y, parameters = integrator.state, integrator.pars

    def simulate(X: Array) -> Array:
        """The number of rows is a multiple of the batch."""
        final_times, *controls = model.profiles(X)
        profiles = np.dstack(controls).transpose(1, 2, 0)[:, : len(parameters)]
        final_states = np.empty((len(X), len(states)))
        for first in range(0, len(X), BATCH):
            rows = slice(first, first + BATCH)
            y[:], spans = start, (final_times[rows] / model.intervals).tolist()
            for interval in profiles[:, :, rows]:
                parameters[:] = interval
                integrator.set_time(0.0)
                integrator.propagate_until(spans)
            final_states[rows] = y.T
        return model.values(final_times, final_states)

    return simulate
