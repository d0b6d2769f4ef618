import enum
from collections.abc import Callable, Sequence
from typing import Any

from frontwise._core.aliases import _Annotate, _Array, _Dimensions, _Values
from frontwise._core.problems import Evaluator

class Stop(enum.Enum):
    evaluations = ...
    generations = ...
    seconds = ...
    converged = ...
    stalled = ...  # The front has stopped improving, which is no test of optimality.
    exhausted = ...
    pause = ...
    inaccurate = ...
    yielded = ...
    waiting = ...

class Budget:
    """When `Run.advance` stops. The limits count from the run's very start.

    Parameter decay assumes `horizon` evaluations if there is no limit. With `may_stall`,
    the run ends when its front stops improving. It pauses between two generations once `pause_at`
    evaluations are done, which changes no result.
    """

    def __init__(
        self,
        evaluations: int | None = None,
        generations: int | None = None,
        seconds: float | None = None,
        horizon: int | None = None,
        may_stall: bool = True,
        pause_at: int | None = None,
        tolerance_factor: float = 0.0,
    ) -> None: ...

class Execution:
    """How one call of `Run.advance` evaluates.

    `seconds_spent` have passed before the call, and it yields after `yield_in` more. `report` is
    called now and then, and may raise. `annotate` gets a user's exception and the candidates that
    caused it. As with `Budget`, positional arguments are quicker to pass than keywords.
    """

    def __init__(
        self,
        threads: int = 1,
        skip_errors: bool = False,
        seconds_spent: float = 0.0,
        yield_in: float | None = None,
        report: Callable[[], None] | None = None,
        annotate: _Annotate = ...,
    ) -> None: ...

class RefusalReason(enum.Enum):
    """Why a front cannot be refined. All but the first mean that there are too many."""

    no_continuous_variable = ...
    variables = ...  # Fixed ones do not count.
    points = ...
    objectives = ...
    values = ...  # Objectives and constraints together.

def refinement_limits() -> dict[RefusalReason, int]:
    """The maximum of each size."""

class UserVariation:
    """A setting in place of the native crossover and mutation.

    `apply` takes the genes of some matings' parents, and gives those of their children.
    """

    def __init__(
        self, parents: int, children: int, apply: Callable[[_Array], _Array], /
    ) -> None: ...

class Run:
    def __init__(
        self,
        algorithm: str,
        settings: dict[str, Any],
        lower: Sequence[float],
        upper: Sequence[float],
        integer: Sequence[bool],
        dimensions: _Dimensions,
        maximize: Sequence[bool],
        equality_tolerance: float,
        grid_constraints: tuple[int, int],
        seed: int,
        initial: _Array,
    ) -> None: ...
    def advance(
        self, evaluator: Evaluator | None, budget: Budget, execution: Execution, /
    ) -> tuple[Stop, BaseException | None]:
        """Returns why it stopped, and the last exception that was skipped."""
    def waiting(self) -> _Array: ...
    def receive(
        self, values: _Array, dimensions: _Dimensions, grid_constraints: _Array, /
    ) -> None: ...
    def flushed(self) -> Run: ...
    def front(self, max_points: int | None, /) -> tuple[_Array, _Values]: ...
    def front_and_optimality(
        self, max_points: int | None, /
    ) -> tuple[tuple[_Array, _Values], _Array]: ...
    def members(self) -> tuple[_Array, _Values]: ...
    def least_infeasible(self) -> tuple[_Array, _Values]: ...
    def nodes_of(self, x: _Array, /) -> _Array:
        """The rows (t, x) of a point's solution if the run `needs_feedback`; else none."""
    def save(self) -> dict[str, _Array]: ...
    def restore(self, tables: dict[str, _Array], /) -> None:
        """Brings a new run to where one of the same `state_version` was saved, bit for bit.

        Raises ValueError if the tables do not fit. The run is then of no further use.
        """
    def migrate(
        self, tables: dict[str, _Array], X: _Array, values: _Array, generations: int, /
    ) -> None:
        """Like `restore` for an older version: the algorithm starts anew from the stored front.

        `X`, `values` (F, G and H side by side, in the user's signs; no rows if nothing is feasible)
        and `generations` are those of the result that was saved with the tables. The counters, the
        random generator and the least infeasible point go on, and nothing is evaluated. Candidates
        that were waiting stay so, in order, and random ones follow if the population needs more.
        """
    def take_over(self, earlier: Run, X: _Array, values: _Array, /) -> None:
        """Makes a new run go on from a flushed one, with another evaluator.

        The algorithm starts anew from the best of `X`, whose `values` are the new evaluator's.
        Some may be infeasible or have failed, but not all may have failed.
        """
    @property
    def state_version(self) -> int:
        """Of the algorithm's tables in `save`. Tables that were stored without one have 1."""
    @property
    def refinement_refusal(self) -> tuple[RefusalReason, int, int] | None:
        """(reason, found, limit) if local refinement cannot take this problem.

        Objectives and constraints count only once `dimensions` are known.
        """
    @property
    def needs_feedback(self) -> bool: ...
    @property
    def has_fallen_back(self) -> bool:
        """Whether the structured solver has failed, and a weaker method has taken over."""
    @property
    def tolerance_factor(self) -> float:
        """What the simulations need, after `Stop.inaccurate`."""
    @property
    def wants_grid_constraints(self) -> bool: ...
    @property
    def is_flushed(self) -> bool: ...
    @property
    def is_within_generation(self) -> bool: ...
    @property
    def dimensions(self) -> _Dimensions: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def failures(self) -> int: ...
    @property
    def failures_in_a_row(self) -> int: ...
    @property
    def generations(self) -> int: ...
