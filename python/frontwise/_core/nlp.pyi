from collections.abc import Sequence

from frontwise._core.aliases import _Array

def solve_qp(
    hessian: _Array,
    gradient: Sequence[float],
    lower: Sequence[float],
    upper: Sequence[float],
    rows: _Array,
    constants: Sequence[float],
    equalities: int,
    fixed: Sequence[bool],
    /,
) -> tuple[_Array, _Array] | None:
    """The solution and the rows' multipliers, if there is one. See cpp/nlp/dense_qp.hpp."""
