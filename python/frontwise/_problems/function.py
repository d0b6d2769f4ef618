"""A problem that is a plain Python function of the variables."""

import functools
from collections.abc import Callable, Mapping, Sequence, Sized
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._problems.base import BaseProblem
from frontwise._problems.cache import CompilationCache, Compiled
from frontwise._problems.compiled import default_objective_names
from frontwise._problems.evaluator import PlainEvaluatorFactory
from frontwise._problems.function_values import FunctionValues
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array, Mask

Function = Callable[[Array], Any]
_PROBES = 8  # The random points at which a tape is checked against its functions.


class Problem(BaseProblem):
    """Objectives, and constraints if any, as functions of a vector of bounded variables.

    Parameters
    ----------
    objectives
        `objectives(x)` returns the objective values. To give constraints from the same call, it
        returns `{"F": objectives, "G": inequalities, "H": equalities}`; "G" and "H" are optional.
    bounds
        A `(lower, upper)` for each variable, or a dict of them by name. Equal bounds fix it.
    constraints, equalities
        Functions of `x` whose values must be <= 0, or within `equality_tolerance` of 0.
    maximize, integer
        Boolean masks over the objectives and over the variables, or one boolean for all.
    names
        The objectives' names; "f1", "f2", ... by default.
    vectorized
        The functions take an `(n, n_var)` matrix and return a row for each of its rows.
    compile
        Trace the functions, which must be pure, and run them natively on all cores.

    Examples
    --------
    >>> problem = Problem(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], [(-5, 5)])
    >>> problem.evaluate([[3.0]]).F
    array([[9., 1.]])
    """

    @checks.suggests_keywords
    def __init__(
        self,
        objectives: Function,
        bounds: ArrayLike | Mapping[str, Sequence[float]],
        *,
        constraints: Function | None = None,
        equalities: Function | None = None,
        maximize: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        integer: ArrayLike | None = None,
        vectorized: bool = False,
        compile: bool = False,
        equality_tolerance: float = 1e-4,
    ) -> None:
        ranges = _read_bounds(bounds)
        is_integer = _read_integer(integer, len(ranges))
        lower, upper = _bounds_of_values(ranges, is_integer)
        super().__init__(list(ranges), lower, upper, is_integer, equality_tolerance)

        self._names = None if names is None else checks.names("names", names)
        self._maximize = checks.mask("maximize", False if maximize is None else maximize)
        self._values = FunctionValues(
            {"F": objectives, "G": constraints, "H": equalities},
            checks.flag("vectorized", vectorized),
            self._stated_objectives(),
        )
        self._has_equalities = equalities is not None
        self._has_inequalities = constraints is not None
        self._compile = checks.flag("compile", compile)
        self._cache: CompilationCache[_core.Function | None] = CompilationCache()

    @classmethod
    def external(
        cls, bounds: ArrayLike | Mapping[str, Sequence[float]], **options: Any
    ) -> "Problem":
        """A problem without functions, for an `Optimizer`: its values come from elsewhere.

        The `options` are `names`, `maximize`, `integer` and `equality_tolerance`.
        """
        valid = ("names", "maximize", "integer", "equality_tolerance")
        checks.known_keywords("Problem.external()", options, valid)
        return cls(_no_function, bounds, **options)

    @property
    def objective_names(self) -> tuple[str, ...]:
        """The name of each objective. To count them, the function may be called once."""
        self._count_objectives()
        return self._known_names()

    @property
    def maximize(self) -> Mask:
        """Which objectives are maximised."""
        self._count_objectives()
        return np.broadcast_to(self._maximize, self._values.n_obj or 0)

    @property
    def compiled(self) -> bool:
        """Whether the problem runs natively, with no call back into Python."""
        return self._tape() is not None

    def __repr__(self) -> str:
        objectives = ", ".join(self._known_names()) or "not yet counted"
        return f"<Problem: {self.n_var} variables; objectives {objectives}>"

    def _stated_objectives(self) -> int | None:
        counts = {len(self._maximize)} if self._maximize.ndim else set()
        counts |= set() if self._names is None else {len(self._names)}
        if len(counts) > 1:
            raise ValueError(
                f"names has {len(self._names or ())} entries but maximize has "
                f"{len(self._maximize)}; each needs one per objective."
            )
        if not counts:
            return None
        return checks.count(
            "The number of objectives", counts.pop(), maximum=size_limits.OBJECTIVES
        )

    def _count_objectives(self) -> None:
        if self._values.n_obj is None:
            self.evaluate(self._probes()[0])

    def _known_names(self) -> tuple[str, ...]:
        return self._names or default_objective_names(self._values.n_obj or 0)

    def _particulars(self) -> dict[str, Any]:
        return {"objective_names": self._known_names(), "maximize": self._maximize}

    def _probes(self) -> Array:
        fractions = np.random.default_rng(0).random((_PROBES, self.n_var))
        points = self.lower + fractions * (self.upper - self.lower)
        return np.where(self.integer, np.round(points), points)

    def _tape(self) -> _core.Function | None:
        trace = self._trace()
        return None if trace is None else trace.native

    def _trace(self) -> Compiled[_core.Function | None] | None:
        if not self._compile:
            return None

        def compile_all() -> Compiled[_core.Function | None]:
            return self._values.compile(self._probes())

        return self._cache.get(compile_all, self._values.functions)

    def _discard_trace(self) -> None:
        self._cache.clear()

    def _evaluators(self) -> PlainEvaluatorFactory:
        trace, values, tolerance = self._trace(), self._values, self._equality_tolerance
        new_native = functools.partial(values.python_evaluator, len(self._lower))
        in_python = PlainEvaluatorFactory(new_native, tolerance, True)
        if trace is None or trace.native is None:
            return in_python
        on_tape = functools.partial(_core.TapeEvaluator, trace.native, values.dimensions)
        return PlainEvaluatorFactory(on_tape, tolerance, False, trace, in_python)


def _no_function(x: Array) -> NoReturn:
    raise _core.OutputError("An external problem cannot be evaluated here. Use fw.Optimizer.")


def _read_bounds(bounds: Any) -> dict[str, tuple[float, float]]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # SciPy's Bounds.
        bounds = np.column_stack([bounds.lb, bounds.ub])
    if not isinstance(bounds, Sized) or len(bounds) == 0:
        raise ValueError(
            f"bounds must be a list with a (lower, upper) for each variable; "
            f"got {checks.show(bounds)}."
        )
    checks.within_limit("variables", len(bounds), size_limits.VARIABLES)
    if isinstance(bounds, Mapping):
        pairs = checks.named("bounds", bounds, "(lower, upper)")
    else:
        pairs = {f"x[{j}]": pair for j, pair in enumerate(bounds)}  # type: ignore[arg-type, var-annotated]
    return {name: checks.interval(f"variable {name}", pair) for name, pair in pairs.items()}


def _read_integer(integer: ArrayLike | None, variables: int) -> Mask:
    mask = checks.mask("integer", False if integer is None else integer)
    if mask.ndim and len(mask) != variables:
        raise ValueError(
            f"integer has {len(mask)} entries; expected {variables}, one per variable."
        )
    return np.broadcast_to(mask, variables)


def _bounds_of_values(
    ranges: dict[str, tuple[float, float]], is_integer: Mask
) -> tuple[Array, Array]:
    """An integer's bounds are the outermost whole numbers within its range."""
    lower, upper = np.array(list(ranges.values())).T.copy()
    lower[is_integer], upper[is_integer] = np.ceil(lower[is_integer]), np.floor(upper[is_integer])
    for j in np.flatnonzero(lower > upper):
        name = list(ranges)[j]
        raise ValueError(f"The integer variable {name} has no whole number in {ranges[name]}.")
    return lower, upper
