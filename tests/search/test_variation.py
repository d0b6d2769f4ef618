"""The random operators against the closed forms of their distributions."""

import frontwise as fw
import numpy as np
import pytest
from frontwise import _core
from scipy import stats

DRAWS = 20_000
UNIT = np.array([[0.0], [1.0]])


def fits(sample, cdf):
    return stats.kstest(sample, cdf).pvalue > 1e-3


@pytest.mark.parametrize("index", [0, 2.5, 20])
@pytest.mark.parametrize("parents", [(0.45, 0.55), (0.01, 0.7)])
def test_crossover_follows_debs_distribution(index, parents, each_instruction_set):
    children = _core.crossed(np.tile(parents, DRAWS)[:, None], UNIT, index, 1.0, 0).reshape(-1, 2)
    middle, half_gap = np.mean(parents), np.ptp(parents) / 2

    def mass_below(spread):
        return np.where(spread <= 1, spread ** (index + 1), 2 - spread ** -(index + 1))

    for child, bound in zip(np.sort(children).T, (0, 1), strict=True):
        allowed = mass_below(abs(bound - middle) / half_gap)
        assert fits(mass_below(abs(child - middle) / half_gap) / allowed, "uniform")
    assert stats.binomtest((children[:, 0] < middle).sum(), DRAWS).pvalue > 1e-3


@pytest.mark.parametrize("index", [0, 2.5, 20, 500])
def test_mutation_follows_debs_distribution(index):
    steps = _core.mutated(np.full((DRAWS, 1), 0.1), UNIT, index, 1.0, 0)[:, 0] - 0.1
    for side, room in ((-steps[steps < 0], 0.1), (steps[steps > 0], 0.9)):
        assert fits((1 - (1 - side) ** (index + 1)) / (1 - (1 - room) ** (index + 1)), "uniform")


@pytest.mark.parametrize("rate", [0, 1e-3, 1 / 30, 0.5, 0.9, 1])
@pytest.mark.parametrize("genes", [1, 64, 70])
def test_genes_mutate_independently_at_the_given_rate(rate, genes):
    changed = _core.mutated(np.full((DRAWS, genes), 0.5), UNIT.repeat(genes, 1), 20, rate, 0) != 0.5
    for counts, trials in ((changed.sum(axis=0), DRAWS), (changed.sum(axis=1), genes)):
        low, high = stats.binom.interval(1 - 1e-8, trials, rate)
        assert low <= counts.min() <= counts.max() <= high
    assert changed.sum(axis=1).var() == pytest.approx(genes * rate * (1 - rate), rel=0.3)


def test_weeds_scatter_normally_into_the_tails():
    settings = fw.NSIWO(200, initial_deviation=0.01, final_deviation=0.01)
    problem = fw.Problem.external([(-50, 50)] * 1000)
    optimizer = fw.Optimizer(problem, settings, seed=0, initial=np.zeros((200, 1000)))
    optimizer.tell(np.zeros((len(optimizer.ask()), 2)))
    draws = optimizer.ask().ravel()
    assert fits(draws, "norm")
    tail = np.abs(draws)[np.abs(draws) > 3.3]
    assert stats.binomtest(len(tail), len(draws), 2 * stats.norm.sf(3.3)).pvalue > 1e-3
    assert fits(tail, stats.truncnorm(3.3, np.inf).cdf)
