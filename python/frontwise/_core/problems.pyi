import enum
from collections.abc import Callable, Sequence
from typing import Any

from frontwise._core.aliases import _Annotate, _Array, _Dimensions, _Values
from frontwise._core.graph import Function

def is_inside(x: _Array, lower: _Array, upper: _Array, /) -> bool: ...
def is_floats(source: object, count: int, /) -> bool: ...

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

class Control:
    def __init__(
        self, shape: Shape, intervals: int, lower: float, upper: float, offset: int, /
    ) -> None: ...

class IntegratorOptions:
    def __init__(
        self, method: Method, rtol: float, atol: float, steps: int, max_steps: int, /
    ) -> None: ...

class Ocp:
    def __init__(
        self,
        *,
        initial_state: Sequence[float],
        controls: Sequence[Control],
        fixed_final_time: float | None,
        variables: int,
        parameters: int,
        breakpoints: Sequence[float],
        rates: Function,
        path: Function,
        stepping: IntegratorOptions,
        final_values: Function,
        integral_objectives: Sequence[int],
        dimensions: _Dimensions,
    ) -> None: ...

class Evaluator:
    def evaluate(
        self,
        x: _Array,
        threads: int,
        equality_tolerance: float,
        skip_errors: bool,
        with_grid_constraints: bool,
        annotate: _Annotate,
        /,
    ) -> tuple[_Values, BaseException | None, _Array]: ...
    def grid_constraint_counts(self) -> tuple[int, int]: ...
    def dimensions(self) -> _Dimensions: ...

class SingleShooting(Evaluator):
    def __init__(self, model: Ocp, /) -> None: ...
    def record(
        self,
        x: _Array,
        times: Sequence[float],
        with_steps: bool,
        equality_tolerance: float,
        annotate: _Annotate,
        /,
    ) -> tuple[_Array, _Values]: ...
    def is_untroubled(self) -> bool: ...
    def outcomes(self) -> dict[JobStatus, int]: ...

class TapeEvaluator(Evaluator):
    def __init__(self, function: Function, dimensions: _Dimensions, /) -> None: ...

class BenchmarkEvaluator(Evaluator):
    def __init__(
        self,
        family: str,
        number: int,
        variables: int,
        objectives: int,
        positions: int,
        constraints: int,
        /,
    ) -> None: ...

class PythonEvaluator(Evaluator):
    def __init__(
        self,
        variables: int,
        function: Callable[[_Array], Any],
        read: Callable[[Any, _Array], Sequence[_Array]],
        vectorized: bool,
        dimensions: _Dimensions,
        /,
    ) -> None: ...
