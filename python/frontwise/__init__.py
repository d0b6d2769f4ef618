"""Multi-objective optimisation and optimal control: Python models at native speed.

The names in `__all__` are the public interface. Everything with a leading underscore is private.
"""

import importlib as _importlib
import sys as _sys
import typing as _typing

import numpy as _numpy  # noqa: F401  (If it is missing, this is the place to learn of it.)

from frontwise import _core

__version__ = "0.1.0"

# Each module is imported when one of its names is first used.
_SUBMODULES = ("indicators", "pareto", "plot")
_NAMES = {
    "_algorithms": ("list_algorithms",),
    "_algorithms.differential": ("DEHC", "MODE", "MOEAD"),
    "_algorithms.genetic": ("NNIA", "NSGA2", "NSGA3"),
    "_algorithms.grids": ("MOGWO", "MOPSO", "BoundaryMOPSO"),
    "_algorithms.memetic": ("Memetic",),
    "_algorithms.swarms": ("CMPSO", "D2MOPSO", "DMOPSO", "MMOPSO", "OMOPSO", "SMPSO"),
    "_algorithms.weeds": ("IWOPSO", "NSIWO"),
    "_problems.evaluator": ("Evaluation",),
    "_problems.control": ("ControlProblem",),
    "_problems.controls": ("BangBang", "PiecewiseConstant", "PiecewiseLinear"),
    "_problems.function": ("Problem",),
    "_problems.layout": ("Decision",),
    "_problems.objectives": ("Maximize", "Minimize"),
    "_problems.schedule": ("Schedule",),
    "_problems.trajectory": ("Trajectory",),
    "_problems.registry": ("get_problem", "list_problems", "register_problem"),
    "_result": ("Point", "Result", "Status", "Verification"),
    "_solving.optimizer": ("Optimizer",),
    "_solving.refine": ("refine",),
    "_solving.solve": ("solve",),
    "_result.storage.errors": ("CheckpointMismatch", "DamagedFile"),
    "_result.storage.results": ("load",),
    "_study.compare": ("compare",),
    "_study.study": ("Study",),
    "_study.table": ("Table",),
    "_support.tables.reading": ("read_front",),
    "_support.warnings": ("IntegrationWarning", "SearchWarning", "TracingWarning"),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

if _typing.TYPE_CHECKING:  # The same again, for editors and type checkers.
    from frontwise import indicators as indicators, pareto as pareto, plot as plot
    from frontwise._algorithms import list_algorithms as list_algorithms
    from frontwise._algorithms.differential import DEHC as DEHC, MODE as MODE, MOEAD as MOEAD
    from frontwise._algorithms.genetic import NNIA as NNIA, NSGA2 as NSGA2, NSGA3 as NSGA3
    from frontwise._algorithms.grids import (
        MOGWO as MOGWO,
        MOPSO as MOPSO,
        BoundaryMOPSO as BoundaryMOPSO,
    )
    from frontwise._algorithms.memetic import Memetic as Memetic
    from frontwise._algorithms.swarms import (
        CMPSO as CMPSO,
        D2MOPSO as D2MOPSO,
        DMOPSO as DMOPSO,
        MMOPSO as MMOPSO,
        OMOPSO as OMOPSO,
        SMPSO as SMPSO,
    )
    from frontwise._algorithms.weeds import IWOPSO as IWOPSO, NSIWO as NSIWO
    from frontwise._problems.control import ControlProblem as ControlProblem
    from frontwise._problems.controls import (
        BangBang as BangBang,
        PiecewiseConstant as PiecewiseConstant,
        PiecewiseLinear as PiecewiseLinear,
    )
    from frontwise._problems.evaluator import Evaluation as Evaluation
    from frontwise._problems.function import Problem as Problem
    from frontwise._problems.layout import Decision as Decision
    from frontwise._problems.objectives import Maximize as Maximize, Minimize as Minimize
    from frontwise._problems.registry import (
        get_problem as get_problem,
        list_problems as list_problems,
        register_problem as register_problem,
    )
    from frontwise._problems.schedule import Schedule as Schedule
    from frontwise._problems.trajectory import Trajectory as Trajectory
    from frontwise._result import (
        Point as Point,
        Result as Result,
        Status as Status,
        Verification as Verification,
    )
    from frontwise._result.storage.errors import (
        CheckpointMismatch as CheckpointMismatch,
        DamagedFile as DamagedFile,
    )
    from frontwise._result.storage.results import load as load
    from frontwise._solving.optimizer import Optimizer as Optimizer
    from frontwise._solving.refine import refine as refine
    from frontwise._solving.solve import solve as solve
    from frontwise._study.compare import compare as compare
    from frontwise._study.study import Study as Study
    from frontwise._study.table import Table as Table
    from frontwise._support.tables.reading import read_front as read_front
    from frontwise._support.warnings import (
        IntegrationWarning as IntegrationWarning,
        SearchWarning as SearchWarning,
        TracingWarning as TracingWarning,
    )
else:
    __all__ = sorted([*_SUBMODULES, *_HOMES, "instruction_set"])

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _importlib.import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = _importlib.import_module(f"{__name__}.{_HOMES[name]}")
        return globals().setdefault(name, getattr(module, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


def instruction_set() -> str:
    """The vector instructions in use: "avx512", "avx2" or "baseline".

    It is the best that the processor has, unless the environment variable FRONTWISE_SIMD names one.
    """
    return _core.instruction_set()


class _FormerModules:
    """The import system's last resort, for modules that are gone but named in users' pickles."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> _typing.Any:
        if not name.startswith(f"{__name__}._"):
            return None
        from frontwise._support.former_names import former_module

        return former_module(name)


_sys.meta_path.append(_FormerModules())
