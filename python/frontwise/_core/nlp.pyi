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

def solve_kkt(
    shapes: _Array,
    hessian: _Array,
    jacobian: _Array,
    diagonal: _Array,
    row_weights: _Array,
    gradient: _Array,
    row_terms: _Array,
    defects: _Array,
    /,
) -> tuple[_Array, _Array, _Array] | None:
    """The step, the costates and the rows' changes; see cpp/nlp/stages.hpp."""
