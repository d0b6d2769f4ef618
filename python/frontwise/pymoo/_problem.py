"""The classes from which users derive their problems, and the evaluator of populations."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from frontwise._problems import pymoo_problem
from frontwise._support import checks
from frontwise.pymoo._population import (
    Population,
    as_population,
    lacks_values,
    stored_columns,
)
from frontwise.pymoo._refusals import refuse_others


class Problem:
    """A subclass defines `_evaluate(self, X, out)`, which sets `out["F"]` for all rows of X.

    `out["G"]` must be <= 0, and `out["H"]` within 1e-4 of 0. Unknown keywords go into `data`.
    """

    def __init__(
        self,
        n_var: int = -1,
        n_obj: int = 1,
        n_ieq_constr: int = 0,
        n_eq_constr: int = 0,
        xl: Any = None,
        xu: Any = None,
        vtype: Any = None,
        vars: Any = None,
        elementwise: bool = False,
        *,
        elementwise_runner: Callable[..., Any] | None = None,
        requires_kwargs: bool = False,
        replace_nan_values_by: float | None = None,
        exclude_from_serialization: Iterable[str] | None = None,
        callback: Callable[..., Any] | None = None,
        **kwargs: Any,
    ) -> None:
        lacking = {"vars": vars, "elementwise_func": kwargs.get("elementwise_func")}
        refuse_others("Problem()", lacking, (), lacking)
        self.n_var, self.n_obj = n_var, n_obj
        self.n_ieq_constr = max(n_ieq_constr, kwargs.get("n_constr", 0))  # Its old name.
        self.n_eq_constr = n_eq_constr
        self.xl, self.xu = _bound("xl", xl, n_var), _bound("xu", xu, n_var)
        self.vtype, self.elementwise = vtype, elementwise
        self.elementwise_runner, self.requires_kwargs = elementwise_runner, requires_kwargs
        self.replace_nan_values_by, self.callback = replace_nan_values_by, callback
        self.exclude_from_serialization = exclude_from_serialization
        self.data = kwargs

    @property
    def n_constr(self) -> int:
        return self.n_ieq_constr + self.n_eq_constr

    def evaluate(
        self,
        X: Any,
        *args: Any,
        return_values_of: Sequence[str] | None = None,
        return_as_dictionary: bool = False,
        **kwargs: Any,
    ) -> Any:
        """F, then G and H if there are any; or the keys asked for. One vector gives one row."""
        rows = np.asarray(X)
        if rows.ndim not in (1, 2) or self.n_var not in (-1, rows.shape[-1]):
            raise ValueError(f"X has shape {rows.shape}; expected (n, {self.n_var}).")
        out = pymoo_problem.checked_outputs(self, np.atleast_2d(rows), *args, **kwargs)
        absent = [key for key in "GH" if out[key].shape[1] == 0]
        keys = return_values_of or [key for key in "FGH" if key not in absent]
        if "CV" in keys:
            out.setdefault("CV", Population.new(G=out["G"], H=out["H"]).get("CV"))
        for key in keys:
            checks.choice("key in return_values_of", key, out)
        out = {key: values[0] if rows.ndim == 1 else values for key, values in out.items()}
        if return_as_dictionary:
            return {key: values for key, values in out.items() if key in keys or key not in absent}
        return out[keys[0]] if len(keys) == 1 else tuple(out[key] for key in keys)

    def bounds(self) -> tuple[Any, Any]:
        return self.xl, self.xu

    def has_bounds(self) -> bool:
        return self.xl is not None and self.xu is not None

    def has_constraints(self) -> bool:
        return self.n_constr > 0

    def name(self) -> str:
        return type(self).__name__

    def pareto_front(self, *args: Any, use_cache: bool = True, **kwargs: Any) -> Any:
        """What `_calc_pareto_front` gives; for two objectives, sorted by the first."""
        front = self._cached(self._calc_pareto_front, use_cache, args, kwargs)
        if front is None or front.ndim > 2 or front.shape[1] != 2:
            return front
        return front[np.argsort(front[:, 0], kind="stable")]

    def pareto_set(self, *args: Any, use_cache: bool = True, **kwargs: Any) -> Any:
        return self._cached(self._calc_pareto_set, use_cache, args, kwargs)

    def ideal_point(self, *args: Any, **kwargs: Any) -> Any:
        front = self.pareto_front(*args, **kwargs)
        return None if front is None else front.min(axis=0)

    def nadir_point(self, *args: Any, **kwargs: Any) -> Any:
        front = self.pareto_front(*args, **kwargs)
        return None if front is None else front.max(axis=0)

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        raise NotImplementedError(f"{self.name()} must define _evaluate(self, x, out).")

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Any:
        return None

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Any:
        return None

    def _cached(self, calculate: Any, use_cache: bool, args: Any, kwargs: Any) -> Any:
        """A call without arguments gets the last answer, as in pymoo."""
        cache = self.__dict__.setdefault("_cache", {})
        if args or kwargs or not use_cache or calculate.__name__ not in cache:
            points = calculate(*args, **kwargs)
            cache[calculate.__name__] = None if points is None else np.atleast_2d(points)
        return cache[calculate.__name__]

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | dict.fromkeys(self.exclude_from_serialization or ())

    def __str__(self) -> str:
        counts = ("n_var", "n_obj", "n_ieq_constr", "n_eq_constr")
        return f"# name: {self.name()}\n" + "".join(f"# {n}: {getattr(self, n)}\n" for n in counts)


class ElementwiseProblem(Problem):
    """`_evaluate(self, x, out)` gets one vector at a time."""

    def __init__(self, elementwise: bool = True, **kwargs: Any) -> None:
        super().__init__(elementwise=elementwise, **kwargs)


class FunctionalProblem(ElementwiseProblem):
    """Each objective and constraint is a function from a vector to a number."""

    def __init__(
        self,
        n_var: int,
        objs: Any,
        constr_ieq: Any = None,
        constr_eq: Any = None,
        func_pf: Callable[..., Any] | None = None,
        func_ps: Callable[..., Any] | None = None,
        **kwargs: Any,
    ) -> None:
        self.objs, self.constr_ieq, self.constr_eq = (
            [given] if callable(given) else list(given or ())
            for given in (objs, constr_ieq, constr_eq)
        )
        self.func_pf, self.func_ps = func_pf, func_ps
        super().__init__(
            n_var=n_var,
            n_obj=len(self.objs),
            n_ieq_constr=len(self.constr_ieq),
            n_eq_constr=len(self.constr_eq),
            **kwargs,
        )

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        for key, functions in zip("FGH", (self.objs, self.constr_ieq, self.constr_eq), strict=True):
            out[key] = [function(x) for function in functions]

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Any:
        return self.func_pf and self.func_pf(*args, **kwargs)

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Any:
        return self.func_ps and self.func_ps(*args, **kwargs)


class StaticProblem(Problem):
    """Gives values that were computed elsewhere, such as `StaticProblem(problem, F=F)`."""

    def __init__(self, problem: Any, **values: Any) -> None:
        counts = (problem.n_var, problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr)
        super().__init__(*counts, problem.xl, problem.xu)
        self._values = values

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out.update(self._values)


class StarmapParallelization:
    """An `elementwise_runner` from the `starmap` of a pool of threads or processes."""

    def __init__(self, starmap: Callable[..., Any]) -> None:
        self.starmap = starmap

    def __call__(self, function: Callable[..., Any], X: Any) -> list[Any]:
        return list(self.starmap(function, [(x,) for x in X]))

    def __getstate__(self) -> dict[str, Any]:
        return {}  # The problem goes to the pool's processes, and the pool cannot.

    def __deepcopy__(self, memo: Any) -> "StarmapParallelization":
        return self


class Evaluator:
    """Evaluates those members of a population that have no values yet, and counts them."""

    def __init__(self, skip_already_evaluated: bool = True, **others: Any) -> None:
        refuse_others("Evaluator()", others, (), ("evaluate_values_of", "callback"))
        self.skip_already_evaluated = skip_already_evaluated
        self.n_eval = 0

    def eval(
        self,
        problem: Any,
        pop: Any,
        skip_already_evaluated: bool | None = None,
        count_evals: bool = True,
        **kwargs: Any,
    ) -> Any:
        members, skips = as_population(pop), skip_already_evaluated
        if self.skip_already_evaluated if skips is None else skips:
            members = members[lacks_values(members)]
        if len(members):
            stored_columns(members).pop("CV", None)
            members.set(**pymoo_problem.outputs(problem, members.get("X"), **kwargs))
        self.n_eval += len(members) if count_evals else 0
        return pop


def _bound(name: str, values: Any, n_var: int) -> Any:
    if values is None:
        return None
    bound = checks.floats(name, values)
    return np.full(n_var, bound) if bound.ndim == 0 and n_var > 0 else bound
