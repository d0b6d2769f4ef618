import enum
from collections.abc import Sequence

from frontwise._core.aliases import _Annotate, _Array, _Dimensions, _Values
from frontwise._core.graph import Function, Graph
from frontwise._core.problems import Evaluator, Model

class Shape(enum.Enum):
    constant = ...
    linear = ...
    bang_bang = ...

class Method(enum.Enum):
    auto = ...
    rk45 = ...
    rk4 = ...
    stiff = ...

class JobStatus(enum.Enum):
    finished = ...
    finished_stiff = ...
    not_finite = ...
    step_too_small = ...
    step_limit = ...
    too_stiff = ...

class Block:
    def __init__(self, first: int, size: int, /) -> None: ...

class Control:
    def __init__(
        self, shape: Shape, lower: float, upper: float, values: Block, switches: Block, /
    ) -> None: ...

class Layout:
    def __init__(
        self,
        *,
        variables: int,
        controls: Sequence[Control],
        free_final_time: Block,
        fixed_final_time: float,
        parameters: Block,
    ) -> None: ...
    def control_intervals(self, x: _Array, /) -> list[_Array]:
        """For each control, a row (end, value at the start, slope) for each of its intervals."""

class IntegratorOptions:
    def __init__(
        self, method: Method, rtol: float, atol: Sequence[float], steps: int, max_steps: int, /
    ) -> None: ...

class Ocp:
    def __init__(
        self,
        *,
        layout: Layout,
        lower: Sequence[float],
        upper: Sequence[float],
        initial_state: Sequence[float],
        model: Graph,
        rhs: Function,
        path: Function,
        terminal: Function,
        integral_objectives: Sequence[int],
        dimensions: _Dimensions,
        options: IntegratorOptions,
    ) -> None: ...
    @property
    def atol(self) -> list[float]:
        """Those in use, for the states, the integrals and the path constraints."""

class Tightening:
    """See cpp/ocp/tightening.hpp."""

    def __init__(self, tolerance_factor: float, min_steps: int) -> None: ...

class ControlModel(Model):
    def __init__(
        self, ocp: Ocp, lower: Sequence[float], upper: Sequence[float], tolerance_factor: float, /
    ) -> None: ...
    @property
    def is_too_large(self) -> bool:
        """For the structured solver."""

def simulate_intervals(
    ocp: Ocp, tightening: Tightening, x: Sequence[float], nodes: _Array, /
) -> tuple[_Array, float, _Array]: ...

class SingleShooting(Evaluator):
    def __init__(self, ocp: Ocp, tightening: Tightening = ...) -> None: ...
    def record(
        self,
        x: _Array,
        times: Sequence[float],
        with_steps: bool,
        equality_tolerance: float,
        annotate: _Annotate,
        /,
    ) -> tuple[_Array, _Values]: ...
    def first_failures(self) -> dict[JobStatus, tuple[float, int]]:
        """The time and the component of the first simulation that failed in each way."""
    def is_untroubled(self) -> bool: ...
    def outcomes(self) -> dict[JobStatus, int]: ...
