"""pymoo's way of stepping through a run, on top of the native loop."""

import copy
import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from frontwise import _algorithms, _core
from frontwise._problems import pymoo_problem
from frontwise._problems.base import BaseProblem, compile_if_changed
from frontwise._problems.compiled import CompiledProblem
from frontwise._solving.request import read_points, read_seed
from frontwise._solving.search import FIRST_STATE_VERSION, Limits, Search, SearchState
from frontwise._support import checks
from frontwise.pymoo import _members
from frontwise.pymoo._benchmarks import Native
from frontwise.pymoo._observers import Callback, Table
from frontwise.pymoo._population import (
    Population,
    as_population,
    lacks_values,
    population_of,
    stored_columns,
)
from frontwise.pymoo._problem import Evaluator
from frontwise.pymoo._refusals import of_kind, refuse_others, unsupported
from frontwise.pymoo._result import Result
from frontwise.pymoo._stagnation import as_termination, get_termination
from frontwise.pymoo._termination import limits_of
from frontwise.pymoo._variation import inside_bounds

_HOOKS = {
    *("_setup", "_initialize_infill", "_initialize_advance", "_infill", "_advance"),
    *("_next", "_set_optimum", "_post_advance", "_finalize", "infill", "advance"),
}


class Algorithm:
    """Runs any of frontwise's algorithms: `Algorithm(fw.DEHC())`, or `Algorithm("dehc")`.

    The keywords are those of `minimize`.
    """

    _options = (
        *("termination", "seed", "callback", "evaluator", "pf"),
        *("verbose", "progress", "save_history", "return_least_infeasible"),
    )
    _first: Population | None = None  # Set when the run begins.
    _saved_version = FIRST_STATE_VERSION
    _limits: Limits | None = None  # Those within which the last candidates were asked for.
    _fixed: tuple[str, ...] = ("settings",)  # The native run has taken these over.

    def __init__(self, settings: _algorithms.Algorithm | str | None = None, **options: Any) -> None:
        self._search: Search | None = None
        self._saved: dict[str, Any] | None = None  # Of a copy's run, until that is needed.
        self.settings: Any = settings
        self.problem: Any = None
        self.termination: Any = None
        self.seed: int | None = None
        self.callback: Any = Callback()
        self.evaluator = Evaluator()
        self.pf: Any = None
        self.verbose = self.progress = self.save_history = self.return_least_infeasible = False
        self.history: list[Algorithm] = []
        self.data: dict[Any, Any] = {}
        self.off: Population | None = None
        self.n_gen: Any = None
        self.start_time: Any = None
        self._asked: Population | None = None
        self._views: dict[str, Population] = {}
        self._as_made: dict[str, Population] = {}  # Copies of the views, to notice a change.
        self._table: Table | None = None
        self._extras = _members.Extras()
        self._dtype: Any = np.dtype(float)
        self._counted = 0  # What `evaluator.n_eval` must at least be after the next `tell`.
        self._take(f"{type(self).__name__}()", options)

    def __init_subclass__(cls) -> None:
        for name in _HOOKS & vars(cls).keys():
            unsupported(f"overriding {name} in {cls.__name__}", "The loop is native.")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._fixed and self._first is not None:
            unsupported(f"changing {name} once a run has begun")
        if name == "termination" and value is not None:
            value = as_termination(value)
        super().__setattr__(name, value)

    def setup(self, problem: Any, **options: Any) -> "Algorithm":
        """Readies a run of `problem`, and returns the algorithm."""
        if self._first is not None:
            unsupported("a second setup() of an algorithm that has run", "Make a new one.")
        self._take("setup() or minimize()", options)
        self.problem = Native(problem) if isinstance(problem, BaseProblem) else problem
        if not pymoo_problem.is_pymoo_problem(self.problem):
            hint = " Does its __init__ call super().__init__(...)?" if problem is not None else ""
            raise TypeError(f"problem must be a Problem; got {checks.show(problem)}.{hint}")
        self.random_state = np.random.default_rng(self.seed)
        if self.termination is None:
            self.termination = get_termination("moo" if self.problem.n_obj > 1 else "soo")
        return self

    @property
    def n_iter(self) -> Any:
        return self.n_gen

    @property
    def pop(self) -> Any:
        """The current population; for an algorithm with an archive, that."""
        return self._view("pop", lambda search: _members.population(search, self._described))

    @pop.setter
    def pop(self, _: Any) -> None:
        unsupported("replacing the population", "Pass it as sampling=.")

    @property
    def opt(self) -> Any:
        """The feasible non-dominated members or, without any, the least infeasible one."""
        return self._view("opt", self._optimum)

    def has_next(self) -> bool:
        return not self._set_up().termination.has_terminated()

    def next(self) -> None:
        """One generation."""
        generation = self.n_gen or 1
        while (self.n_gen or 1) == generation and (batch := self.ask()) is not None:
            self.evaluator.eval(self.problem, batch, algorithm=self)
            self._tell(batch)

    def ask(self) -> Population | None:
        """The next candidates, or None if nothing new can be bred."""
        if self._asked is not None:
            return self._asked
        search = self._running()
        self._refuse_changes()
        limits = limits_of(self.termination) if self.has_next() else Limits()
        is_first = search.run.evaluations == 0 and self._first is not None
        free = int((~lacks_values(self._first)).sum()) if is_first and self._first else 0
        if limits.evaluations is not None:
            left = limits.evaluations - self.evaluator.n_eval
            limits = replace(limits, evaluations=search.run.evaluations + free + left)
        # A caller may go on past any limit.
        for relaxed in (limits, Limits(limits.evaluations), Limits()):
            self._limits, stop = relaxed, search.advance(limits=relaxed)
            if stop in (_core.Stop.waiting, _core.Stop.exhausted):
                break
        if stop == _core.Stop.exhausted:
            self.termination.terminate()
            return None
        X = self._typed(search.waiting(self._limits))
        self._asked = (
            self._first[: len(X)].copy() if free and self._first else Population.empty(len(X))
        )
        stored_columns(self._asked)["X"] = X
        self._counted = self.evaluator.n_eval + max(len(X) - free, 0)
        return self._asked

    def tell(self, infills: Any = None) -> Any:
        """Takes the candidates of `ask`, with their values. Gives `opt`, or at the end a result."""
        self._tell(infills)
        return self.opt if self.has_next() else self.result()

    def run(self) -> Result:
        while self.has_next():
            self.next()
        return self.result()

    def result(self) -> Result:
        return Result(self._set_up())

    def __getstate__(self) -> dict[str, Any]:
        if self._search is None:
            return vars(self).copy()
        state = self._search.state()
        saved = {"_saved": state.arrays, "_saved_version": state.version}
        return vars(self) | saved | {"_search": None, "_limits": None}

    def _take(self, owner: str, options: dict[str, Any]) -> None:
        if options.pop("disp", None) is not None:
            warnings.warn("disp= has no effect, as in pymoo. Use verbose=.", stacklevel=4)
        lacking = ("output", "display", "archive", "checkpoint", "executor")
        refuse_others(owner, options, self._options, lacking)
        for name in self._options:
            if (value := options.get(name)) is None:
                continue
            if name == "callback":
                checks.takes("callback", value, ("algorithm",))
            value = of_kind(name, value, Evaluator) if name == "evaluator" else value
            setattr(self, name, read_seed(name, value) if name == "seed" else value)

    def _set_up(self) -> "Algorithm":
        if self.problem is None:
            raise RuntimeError("Call setup(problem) first.")
        return self

    def _running(self) -> Search:
        """The native run, which is started, or restored in a copy, when first needed."""
        if self._search is not None:
            return self._search
        problem = self._set_up().problem
        definition = pymoo_problem.from_pymoo(problem, rounds=self.settings is not None)
        target = compile_if_changed(definition)
        first = self._first
        if first is None:
            self.start_time, self.n_gen = time.time(), 1
            first = self._first_sample(target)
        settings, extras = self._native(target, len(first))
        search = Search(
            target,
            settings,
            Limits(),
            dimensions=(problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr),
            points=read_points(None, settings, target),
            seed=int(self.random_state.integers(2**63)) if self._saved is None else 0,
            initial=inside_bounds("sampling", first.get("X"), target) if len(first) else None,
            extras=extras,
            may_stall=False,
        )
        if self._saved is not None:
            if self._saved_version != search.state_version:
                unsupported("going on with a run that another version of its algorithm began")
            search.restore(SearchState(self._saved, self._saved_version))
        self._search, self._saved, self._first = search, None, first
        return search

    def _first_sample(self, target: CompiledProblem) -> Population:
        """Empty if the native run is to draw it."""
        is_integer = target.integer.all() and not isinstance(self.problem, Native)
        self._dtype = np.dtype(self.problem.vtype if is_integer else float)
        return Population.empty()

    def _native(
        self, target: CompiledProblem, first: int
    ) -> tuple[_algorithms.Algorithm, dict[str, Any]]:
        """The settings, and the native ones beyond them."""
        return _algorithms.settings_for(self.settings, target.has_equalities), {}

    def _optimum(self, search: Search) -> Population:
        return _members.front(search, self._described)

    def _tell(self, infills: Any) -> None:
        if self._asked is None and infills is None and not self.has_next():
            return  # `ask` has found nothing new.
        if self._asked is None or infills is None:
            raise RuntimeError("tell(infills=...) takes the population of the last ask().")
        search, batch = self._running(), as_population(infills)
        if not np.array_equal(batch.get("X"), search.run.waiting()[: len(self._asked)]):
            unsupported("telling other candidates than were asked for", "Use repair= or sampling=.")
        given = {key: batch.get(key) for key in stored_columns(batch) if key in ("F", "G", "H")}
        out = pymoo_problem.read_batch(self.problem, given, len(batch))
        search.receive(_members.flipped(search.problem, out["F"]), out["G"], out["H"])
        self._extras.note(batch)
        self.evaluator.n_eval = max(self.evaluator.n_eval, self._counted)
        self.off, self._asked, self._views, self._as_made = batch, None, {}, {}
        if search.advance(limits=self._limits, pause_at=0) != _core.Stop.waiting:
            self._end_generation()

    def _end_generation(self) -> None:
        if self._extras:
            self._extras.keep_only(self.pop)
        self.termination.update(self)
        if self.verbose:
            self._table = self._table or Table(self.problem, self.pf)
            self._table.show(self)
        if self.save_history:
            self.history.append(self._snapshot())
        self.callback(self)
        self._refuse_changes()
        self.n_gen += 1

    def _refuse_changes(self) -> None:
        """The native run would not see them."""
        for name, made in self._as_made.items():
            if not all(map(np.array_equal, self._views[name].get(*"XFGH"), made.get(*"XFGH"))):
                unsupported("changing the population's X, F, G or H during a run", "Use repair=.")

    def _snapshot(self) -> "Algorithm":
        views = {"pop": self.pop, "opt": self.opt}
        snapshot = copy.copy(self)
        own = ("termination", "evaluator", "data", "random_state", "_extras")
        vars(snapshot).update({name: copy.deepcopy(getattr(self, name)) for name in own})
        vars(snapshot).update(history=[], callback=Callback(), _views=views, _as_made={})
        return snapshot

    def _view(self, name: str, make: Any) -> Population | None:
        if name not in self._views and self.off is not None:
            self._views[name] = view = make(self._running())
            self._as_made[name] = population_of({key: view.get(key) for key in "XFGH"}, len(view))
        return self._views.get(name)

    def _described(self, X: Any) -> dict[str, Any]:
        return {"X": self._typed(X), **self._extras.of(X)}

    def _typed(self, X: Any) -> Any:
        """In the type that the sampling and the operators use, as long as that loses nothing."""
        if self._dtype.kind == "f":
            return X
        typed = X.astype(self._dtype)
        return typed if np.array_equal(typed, X) else X


def go_on_with(algorithm: Algorithm, options: dict[str, Any]) -> None:
    """The options of `minimize`, for an algorithm that has run."""
    algorithm._take("minimize()", options)
