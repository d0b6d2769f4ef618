from frontwise._core.aliases import _Array
from frontwise._core.ocp import Ocp

class StageModel:
    """See cpp/ocp/stage_model.hpp."""

    def __init__(self, ocp: Ocp, /) -> None: ...
    def shoot(
        self, scheme: int, samples: int, steps_per_sample: int, inputs: _Array, weights: _Array, /
    ) -> tuple[_Array, _Array, _Array]:
        """For each interval: its outputs, their Jacobian, and the Hessian of their weighted sum."""
