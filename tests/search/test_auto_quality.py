"""The figures of docs/auto.md. These take minutes."""

import itertools

import frontwise as fw
import numpy as np
import pytest
from control_examples import EXAMPLES
from frontwise._problems.models import MODELS
from scipy.integrate import solve_ivp
from support import (
    BEST_OF_ZAIN_2018,
    XU_2018_POPULATIONS,
    default_run,
    end_shortfall,
    hypervolume_fraction,
    igds_of_auto_and_dehc,
)

pytestmark = pytest.mark.slow


def by_dop853(problem, x):
    """The objectives, and the worst miss of a constraint. For a model without parameters."""
    model, decision = problem._definition, problem.decode(x)
    end, shapes = decision.final_time, [slot.control for slot in model.layout.slots.values()]
    switches, objectives = iter(decision.switching_times or ()), model.objectives.values()
    grids = [
        np.r_[0, next(switches), end]
        if isinstance(s, fw.BangBang)
        else np.linspace(0, end, s.intervals + 1)
        for s in shapes
    ]
    size = len(model.initial_state)
    y, misses = [*model.initial_state, *[0] * len(objectives)], [0]
    for span in itertools.pairwise(np.unique(np.concatenate(grids))):

        def arguments(t, y, first=span[0]):
            u = [
                np.interp(t, grid, row)
                if len(row) == len(grid)
                else row[grid.searchsorted(first, "right") - 1]
                for grid, row in zip(grids, decision.controls, strict=True)
            ]
            return t, y[:size], u

        def rates(t, y, arguments=arguments):
            point = arguments(t, y)
            return [
                *model.dynamics(*point),
                *(o.integral(*point) if o.integral else 0 for o in objectives),
            ]

        piece = solve_ivp(rates, span, y, "DOP853", rtol=1e-10, atol=1e-12, dense_output=True)
        y = piece.y[:, -1]
        for t in np.linspace(*span, 100) if model.path_constraints else ():
            misses.append(model.path_constraints(*arguments(t, piece.sol(t))))
    if model.final_constraints:
        misses.append(model.final_constraints(end, y[:size]))
    if model.final_equalities:
        misses.extend(np.abs(model.final_equalities(end, y[:size])))
    return y[size:] + [o.final(end, y[:size]) if o.final else 0 for o in objectives], max(misses)


@pytest.mark.parametrize("name", MODELS)
def test_every_seed_reaches_the_known_front(name):
    problem = fw.get_problem(name)
    for seed in range(10):
        result = default_run(problem, seed)
        assert result.message == "The front has stopped improving."
        # Switching times alone go to the dense solver, which may leave a point untested.
        assert result.status == "converged" or ("tumor" in name and result.status == "stalled")
        assert hypervolume_fraction(problem, result.F) >= (0.995 if problem.n_obj == 2 else 0.99)
        assert end_shortfall(problem, result.F) <= 0.002
        # Between them, the seeds cover the whole front.
        for x, f in zip(result.X[seed::10], result.F[seed::10], strict=True):
            exact, miss = by_dop853(problem, x)
            assert (np.abs(f - exact) <= 1e-4 * np.ptp(problem.pareto_front(), axis=0)).all()
            assert miss <= 1e-4


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_seed_reaches_the_fronts_from_other_fields(example):
    problem, front = example()
    for seed in range(10):
        F = default_run(problem, seed).F
        assert hypervolume_fraction(problem, F, front) >= 0.995
        assert end_shortfall(problem, F, front) <= 0.002


@pytest.mark.parametrize("name", BEST_OF_ZAIN_2018)
def test_it_beats_the_best_column_of_zains_table_9(name):
    study = fw.compare(name, "auto", seeds=10, evaluations=300_000, history=1)
    assert study.values("igd").mean() <= BEST_OF_ZAIN_2018[name]


@pytest.mark.parametrize("name", XU_2018_POPULATIONS)
def test_it_is_within_five_percent_of_dehc(name):
    auto, dehc = igds_of_auto_and_dehc(name, seeds=11)
    assert np.median(auto) <= 1.05 * np.median(dehc)
