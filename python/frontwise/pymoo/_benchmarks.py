"""frontwise's own problems in pymoo's form, and `get_problem` with pymoo's default sizes."""

from typing import Any

import numpy as np

from frontwise import pareto
from frontwise._problems import registry
from frontwise._problems.base import BaseProblem, compile_problem
from frontwise._problems.candidates import round_integers
from frontwise._problems.pymoo_problem import NativeWrapper
from frontwise._support import checks
from frontwise.pymoo._directions import get_reference_directions
from frontwise.pymoo._members import flipped
from frontwise.pymoo._problem import Problem
from frontwise.pymoo._refusals import unsupported


class Native(Problem, NativeWrapper):
    """A maximised objective is negated, as pymoo's tools take each one to be minimised."""

    def __init__(self, native: BaseProblem, name: str = "") -> None:
        sizes = compile_problem(native).dimensions
        if sizes[0] == 0:  # A Python function shows its constraints only when it is called.
            values = native.evaluate(round_integers(native, (native.lower + native.upper) / 2))
            sizes = (values.F.shape[1], values.G.shape[1], values.H.shape[1])
        super().__init__(native.n_var, *sizes, native.lower, native.upper, vtype=float)
        self._native, self._name = native, name

    def name(self) -> str:
        return self._name.upper() or type(self._native).__name__

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        values = self._native.evaluate(x)
        out.update(F=flipped(self._native, values.F), G=values.G, H=values.H)

    def _calc_pareto_front(self, **others: Any) -> Any:
        for name in others:
            unsupported(f"{name}= in the pareto_front() of {self.name()}")
        front = self._native.pareto_front()
        return None if front is None else flipped(self._native, front)


class _Curve(Native):
    def _calc_pareto_front(
        self, n_pareto_points: int = 100, n_points: int | None = None, **others: Any
    ) -> Any:
        front = super()._calc_pareto_front(**others)
        size = checks.count("n_pareto_points", n_points or n_pareto_points)
        if self._name == "zdt3":  # Disconnected, so that it cannot be interpolated.
            return front[pareto.truncate(front, size)]
        # Evenly in the first objective, as pymoo's are.
        f1 = np.linspace(front[0, 0], front[-1, 0], size)
        return np.c_[f1, 1 - (f1**2 if self._name in ("zdt2", "zdt6") else np.sqrt(f1))]


class _Surface(Native):
    def _calc_pareto_front(self, ref_dirs: Any = None, **others: Any) -> Any:
        if others or (ref_dirs is None and self.n_obj > 3):
            return super()._calc_pareto_front(**others)
        if ref_dirs is None:
            partitions = 99 if self.n_obj == 2 else 15
            ref_dirs = get_reference_directions("das-dennis", self.n_obj, n_partitions=partitions)
        directions = checks.finite_points("ref_dirs", ref_dirs)
        if self._name == "dtlz1":
            return directions / 2
        return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def get_problem(name: str, *args: Any, **options: Any) -> Problem:
    """ZDT1-4 and 6, DTLZ1-7, WFG1-9 and Kursawe as in pymoo, or any of `fw.list_problems()`.

    Positional arguments are `n_var`, `n_obj` and `k`.
    """
    names = registry.list_problems()
    key = name if name in names or not isinstance(name, str) else name.lower()
    if key not in names:
        unsupported(
            f"the problem {name!r}",
            f"{checks.suggestion(name, names)} A problem from pymoo's own get_problem works too.",
        )
    options |= dict(zip(("n_var", "n_obj", "k")[: len(args)], args, strict=True))
    family = key.rstrip("0123456789") if registry.is_built_in(key) else ""
    if family == "dtlz":
        options.setdefault("n_var", 7 if key == "dtlz1" else 10)
    is_surface = family == "dtlz" and key <= "dtlz4"
    kind = _Curve if family == "zdt" else _Surface if is_surface else Native
    return kind(registry.get_problem(key, **options), key)
