"""Where the classes and functions that users' pickles name have gone.

A module that is gone is made up from the table when a pickle imports it. One that still exists
answers for the names it has lost by calling `answer_for(__name__)`.
"""

import functools
import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

# From the name in a release to today's, both below `frontwise`.
FORMER_NAMES = {
    "_benchmarks.cf._curve": "_problems.benchmarks.cf._curve",
    "_benchmarks.cf._sphere": "_problems.benchmarks.cf._sphere",
    "_benchmarks.classics._fonseca_front": "_problems.benchmarks.classics._fonseca_front",
    "_benchmarks.classics._kursawe_front": "_problems.benchmarks.classics._kursawe_front",
    "_benchmarks.classics._schaffer_front": "_problems.benchmarks.classics._schaffer_front",
    "_benchmarks.dtlz._front": "_problems.benchmarks.dtlz._front",
    "_benchmarks.wfg._front": "_problems.benchmarks.wfg._front",
    "_benchmarks.zdt._front": "_problems.benchmarks.zdt._front",
    "_extras.MissingExtraError": "_support.extras.MissingExtraError",
    "_problems.process.Process": "_problems.control_record.ControlRecord",
    "_registry.get_problem": "_problems.registry.get_problem",
    "_registry.list_problems": "_problems.registry.list_problems",
    "_registry.register_problem": "_problems.registry.register_problem",
    "_storage.results.load": "_result.storage.results.load",
    "_study.scoring.Yardstick": "_study.scoring.ScoreReference",
    "_study.trial.Outcome": "_study.trial.RunRecord",
    "_study.trial.Terms": "_study.trial.StudySettings",
    "_tables.reading.read_front": "_support.tables.reading.read_front",
    "_tracing.cache.CompilationCache": "_problems.cache.CompilationCache",
    "_warnings.IntegrationWarning": "_support.warnings.IntegrationWarning",
    "_warnings.SearchWarning": "_support.warnings.SearchWarning",
    "_warnings.TracingWarning": "_support.warnings.TracingWarning",
}


def answer_for(module: str) -> None:
    """Let the imported `module` give the names that the table lists for it."""
    vars(sys.modules[module])["__getattr__"] = functools.partial(_look_up, module)


def former_module(module: str) -> ModuleSpec | None:
    if not any(f"frontwise.{name}".startswith(f"{module}.") for name in FORMER_NAMES):
        return None
    loader: Any = _Loader()
    return ModuleSpec(module, loader, is_package=True)


def renamed(state: dict[str, Any], **today: str) -> dict[str, Any]:
    """For `__setstate__`. Each keyword is an attribute's former name."""
    return {today.get(name, name): value for name, value in state.items()}


def relocated_front(load: Callable[[], Any] | None) -> Callable[[], Any] | None:
    """A pickled model names the file of its front in the installation that made it."""
    if isinstance(load, functools.partial) and load.args and isinstance(load.args[0], Path):
        fronts = Path(__file__).parents[1] / "_problems" / "models" / "fronts"
        return functools.partial(load.func, fronts / load.args[0].name, **load.keywords)
    return load


class _Loader:
    def create_module(self, spec: ModuleSpec) -> None:
        """The usual kind of module will do."""

    def exec_module(self, module: ModuleType) -> None:
        answer_for(module.__name__)


def _look_up(module: str, name: str) -> Any:
    current = FORMER_NAMES.get(f"{module}.{name}".removeprefix("frontwise."))
    if current is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, name = current.rpartition(".")
    return getattr(importlib.import_module(f"frontwise.{home}"), name)
