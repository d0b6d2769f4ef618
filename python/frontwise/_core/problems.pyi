from collections.abc import Callable, Sequence
from typing import Any

from frontwise._core.aliases import _Annotate, _Array, _Dimensions, _Values
from frontwise._core.graph import Function

def is_inside(x: _Array, lower: _Array, upper: _Array, /) -> bool: ...
def is_floats(source: object, count: int, /) -> bool: ...

class Model:
    """What a local solver may see of a problem. A run takes it as the setting "model"."""

class FunctionModel(Model):
    def __init__(self, function: Function, /) -> None: ...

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
