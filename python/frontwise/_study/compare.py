"""`compare`: checks its arguments, and sees all runs through."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from frontwise._algorithms import Algorithm, is_auto, settings_for
from frontwise._algorithms.base import traits_of
from frontwise._algorithms.differential import DEHC
from frontwise._algorithms.memetic import Memetic
from frontwise._problems.base import BaseProblem, compile_problem, describe
from frontwise._problems.notes import add_note
from frontwise._solving.driver import RunOptions
from frontwise._solving.request import read_points
from frontwise._study.arguments import AlgorithmSpec, read_algorithms, read_problems, read_seeds
from frontwise._study.dispatch import run_here, run_on_workers
from frontwise._study.study import Study
from frontwise._study.trial import RunRecord, StudySettings, Trial
from frontwise._support import checks
from frontwise._support.checks import Array
from frontwise._support.progress import Progress
from frontwise._support.warnings import SearchWarning, warn

if TYPE_CHECKING:
    from frontwise._study.checkpoint import Checkpoint

_MAX_RUNS, _MAX_HISTORY = 1_000_000, 10_000


@checks.suggests_keywords
def compare(
    problems: BaseProblem | str | Iterable[BaseProblem | str] | Mapping[str, BaseProblem | str],
    algorithms: AlgorithmSpec | Iterable[AlgorithmSpec] | Mapping[str, AlgorithmSpec],
    *,
    seeds: int | Iterable[int] = 10,
    evaluations: int = 25_000,
    points: int | None = None,
    references: Mapping[str, ArrayLike] | None = None,
    history: int = 10,
    checkpoint: str | PathLike[str] | None = None,
    threads: int | None = None,
    executor: Any = None,
    on_error: str = "raise",
    progress: bool | None = None,
) -> Study:
    """Run every algorithm on every problem with every seed, at equal evaluations.

    Parameters
    ----------
    problems, algorithms
        Lists of what `solve` takes, or dicts of it by label. An algorithm may also be a function of
        your own, `f(problem, evaluations, seed)`, which calls `problem.evaluate` and returns its
        best decision vectors, or yields them as it goes.
    seeds
        How many, counted from 0; or the seeds themselves.
    evaluations
        The budget of each run.
    points
        The maximum size of each front; by default, each algorithm's population size, and 100 for a
        function of your own.
    references
        Fronts to measure against, by problem label. By default a problem's `pareto_front()`, or if
        it has none, the best points of all runs.
    history
        At how many even steps of the budget each front is noted, the end included.
    checkpoint
        A folder that keeps each finished run. A study that finds runs there does not repeat them,
        so it can be continued, or extended by more problems, algorithms and seeds.
    threads
        How many runs go at once; by default, the usable cores. A run that calls Python code takes
        place on the calling thread.
    executor
        A `concurrent.futures` executor or a Dask `Client`, whose workers then make whole runs, each
        on one thread unless `threads` says otherwise.
    on_error, progress
        As in `solve`.

    A run gives the same front as `solve` with that seed and budget.
    """
    from frontwise._study.checkpoint import Checkpoint

    targets, specs = read_problems(problems), read_algorithms(algorithms)
    chosen_seeds = read_seeds(seeds)
    checks.within_limit("runs", len(targets) * len(specs) * len(chosen_seeds), _MAX_RUNS)
    options = RunOptions.checked(threads, executor, on_error, None, progress)
    settings = StudySettings(
        checks.count("evaluations", evaluations),
        None if points is None else checks.count("points", points),
        checks.count("history", history, maximum=_MAX_HISTORY),
        options.skip_errors,
    )
    known_fronts = _read_references(references, targets)
    store = None if checkpoint is None else Checkpoint(checkpoint)

    trials = _plan(targets, specs, chosen_seeds, settings, store)
    stored = ((trial, store.load(trial)) for trial in trials) if store else ()
    records = {trial: record for trial, record in stored if record is not None}
    waiting = [trial for trial in trials if trial not in records]
    if store and waiting:
        store.require_writable()
    bar = Progress(options.progress, len(trials), "runs")

    def on_finished(trial: Trial, record: RunRecord) -> None:
        if store:
            store.save(trial, record)
        records[trial] = record

    def report() -> None:
        bar.update(len(records))

    try:
        if executor is None:
            run_here(waiting, on_finished, options.threads, report)
        else:
            run_on_workers(waiting, on_finished, options.threads, report, executor)
    except BaseException as error:
        kept = f"are kept in {store.folder}" if store else "are lost; checkpoint= would keep them"
        if records:
            add_note(error, f"The finished runs, {len(records):,} of {len(trials):,}, {kept}.")
        raise
    finally:
        bar.close(len(records))

    _warn_of_empty_fronts(trials, records)
    return Study({trial: records[trial] for trial in trials}, known_fronts)


def _plan(
    problems: dict[str, BaseProblem],
    specs: dict[str, AlgorithmSpec],
    seeds: Sequence[int],
    settings: StudySettings,
    store: "Checkpoint | None",
) -> list[Trial]:
    """Seed by seed, so that a mistake in any pairing shows early."""
    pairings = []
    for problem_label, problem in problems.items():
        info = describe(problem)
        for label, spec in specs.items():
            algorithm = spec
            if not callable(algorithm):
                algorithm = settings_for(algorithm, info.has_equalities, settings.points)
                if store and isinstance(algorithm, Memetic) and (is_auto(spec) or is_auto(label)):
                    size = DEHC.population if is_auto(spec) else algorithm.population
                    algorithm = _as_begun(algorithm, size, store.setup_of(label))
                read_points(settings.points, algorithm, info)
            pairings.append((problem_label, label, problem, algorithm))
    compiled = {label: compile_problem(problem) for label, problem in problems.items()}
    return [
        Trial(problem_label, label, seed, problem, compiled[problem_label], algorithm, settings)
        for seed in seeds
        for problem_label, label, problem, algorithm in pairings
    ]


def _as_begun(auto: Memetic, population: int, stored: Mapping[str, Any]) -> Algorithm:
    """A study that was begun when "auto" stood for DEHC goes on with that."""
    if stored.get("method") != traits_of(DEHC).name:
        return auto
    is_scaled = stored.get("scale_objectives") is not False
    return DEHC(population, crossover_rate=auto.crossover_rate, scale_objectives=is_scaled)


def _read_references(references: object, problems: dict[str, BaseProblem]) -> dict[str, Array]:
    fronts = {}
    given = {} if references is None else checks.named("references", references, "front")
    for label, values in given.items():
        n_obj = problems[checks.choice("problem in references", label, problems)].n_obj
        fronts[label] = checks.finite_points(f"references[{label!r}]", values)
        if len(fronts[label]) == 0 or fronts[label].shape[1] != n_obj:
            raise ValueError(
                f"references[{label!r}] has shape {fronts[label].shape}; expected (n, {n_obj})."
            )
    return fronts


def _warn_of_empty_fronts(trials: list[Trial], records: dict[Trial, RunRecord]) -> None:
    empty = [trial for trial in trials if len(records[trial].front) == 0]
    if empty:
        warn(
            f"{len(empty):,} of {len(trials):,} runs found no feasible point, such as {empty[0]}. "
            "They rank last; `solve` with that seed tells more.",
            SearchWarning,
        )
