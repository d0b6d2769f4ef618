"""The algorithms against the figures of Xu et al. 2018, at that paper's sizes and budgets."""

import dataclasses

import frontwise as fw
import moocore
import numpy as np
import pytest
from support import wells_problem


def zdt1(x):
    g = 1 + 9 * np.sum(x[1:]) / 29
    return [x[0], g - np.sqrt(x[0] * g)]


def zdt4(x):
    g = 91 + np.sum(x[1:] ** 2 - 10 * np.cos(4 * np.pi * x[1:]))
    return [x[0], g - np.sqrt(x[0] * g)]


def dtlz2(x):
    radius = 1 + np.sum((x[2:] - 0.5) ** 2)
    cos, sin = np.cos(x[:2] * np.pi / 2), np.sin(x[:2] * np.pi / 2)
    return radius * np.array([cos[0] * cos[1], cos[0] * sin[1], sin[0]])


LINE = np.linspace(0, 1, 1000)
CURVE = np.column_stack([LINE, 1 - np.sqrt(LINE)])
LATTICE = np.array([(i, j, 99 - i - j) for i in range(100) for j in range(100 - i)])
BENCHMARKS = {
    zdt1: ([(0, 1)] * 30, CURVE),
    zdt4: ([(0, 1)] + [(-5, 5)] * 9, CURVE),
    dtlz2: ([(0, 1)] * 10, LATTICE / np.linalg.norm(LATTICE, axis=1, keepdims=True)),
}


def median_igd(function, settings, seeds):
    bounds, front = BENCHMARKS[function]
    problem = fw.Problem(function, bounds, compile=True)
    results = [fw.solve(problem, settings, generations=250, seed=seed) for seed in range(seeds)]
    return np.median([moocore.igd(result.F, front) for result in results])


@pytest.mark.parametrize("seeds", [5, pytest.param(25, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("function", "settings", "published"),
    [
        (zdt1, fw.DEHC.paper(), 3.87e-3),
        (zdt4, fw.DEHC.paper(), 3.83e-3),
        (dtlz2, fw.DEHC.paper(300), 3.04e-2),
        (zdt1, fw.DEHC(), 3.87e-3),
        (zdt1, fw.NSGA2(), 5.19e-3),
    ],
)
def test_igd_is_within_five_percent_of_the_published(function, settings, published, seeds):
    assert median_igd(function, settings, seeds) <= 1.05 * published


def test_dehc_stalls_on_zdt4_without_the_added_mutation():
    assert median_igd(zdt4, fw.DEHC.paper(polynomial_mutation=False), seeds=5) > 0.05


@pytest.mark.parametrize(
    ("settings", "change"),
    [
        (fw.DEHC(), {"differential_weight": 0.9}),
        (fw.DEHC(), {"crossover_rate": 0.9}),
        (fw.DEHC(), {"neighbours": 3}),
        (fw.DEHC(), {"replacements": 1}),
        (fw.DEHC(), {"scale_objectives": False}),
        (fw.NSGA2(), {"crossover_probability": 0.1}),
        (fw.NSGA2(), {"crossover_index": 2}),
        (fw.NSGA2(), {"mutation_probability": 1}),
        (fw.NSGA2(), {"mutation_index": 2}),
    ],
)
def test_every_setting_takes_effect(settings, change):
    usual, changed = (
        fw.solve(wells_problem(), each, generations=20, seed=0).X
        for each in (settings, dataclasses.replace(settings, **change))
    )
    assert not np.array_equal(usual, changed)


def test_names_stand_for_default_settings():
    chosen = {name: fw.solve(wells_problem(), name, generations=1) for name in fw.list_algorithms()}
    assert {name: result.algorithm for name, result in chosen.items()} == {
        "auto": fw.DEHC(),
        "dehc": fw.DEHC(),
        "nsga2": fw.NSGA2(),
    }


def test_auto_meets_equalities_that_couple_all_variables():
    assert fw.solve("rocket_ascent", seed=1).success
