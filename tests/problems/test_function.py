import math

import frontwise as fw
import numpy as np
import pytest
from frontwise._problems import registry
from support import two_wells, untraceable, wells_problem


def limit(x):
    return [0.5 - x[0]]


def level(x):
    return x[1] - 0.25


FORMS = {
    "separate": {"constraints": limit, "equalities": level},
    "together": {"objectives": lambda x: {"F": two_wells(x), "G": limit(x), "H": level(x)}},
    "mixed": {"objectives": lambda x: {"F": two_wells(x), "H": level(x)}, "constraints": limit},
    "vectorized": {
        "objectives": lambda X: np.column_stack(two_wells(X.T)),
        "constraints": lambda X: 0.5 - X[:, :1],
        "equalities": lambda X: X[:, 1] - 0.25,
        "vectorized": True,
    },
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("compile", [False, True])
def test_every_form_of_function_gives_the_same_values(form, compile):
    problem = wells_problem(**FORMS[form], compile=compile, equality_tolerance=0.125)
    assert problem.compiled == compile
    values = problem.evaluate([[0, 0], [1, 0.25], [2, 0.375]])
    assert values.F.tolist() == [[0, 1], [1.0625, 0.0625], [4.140625, 1.140625]]
    assert values.G.tolist() == [[0.5], [-0.5], [-1.5]]
    assert values.H.tolist() == [[-0.25], [0], [0.125]]
    assert values.CV.tolist() == [0.625, 0, 0]


def test_objectives_are_counted_and_named_on_demand():
    problem = wells_problem(maximize=True)
    assert (problem.n_var, problem.n_obj, problem.objective_names) == (2, 2, ("f1", "f2"))
    assert problem.maximize.tolist() == [True, True]
    assert problem.pareto_front() is None


def test_a_compiled_function_is_shared_among_threads():
    problem = wells_problem(lambda x: [math.sin(k * x[0]) * x[1] for k in range(50)], compile=True)
    X = np.random.default_rng(0).uniform(-2, 2, (5000, 2))
    F = problem.evaluate(X, threads=3).F
    assert np.array_equal(F, problem.evaluate(X, threads=1).F)
    np.testing.assert_allclose(F, np.sin(np.arange(50) * X[:, :1]) * X[:, 1:], atol=1e-14)


def test_a_function_that_cannot_be_compiled_still_runs():
    problem = wells_problem(lambda x: [untraceable(x[0]) // 1, x[1]], compile=True)
    with pytest.warns(fw.TracingWarning, match="np.fromiter"):
        assert problem.evaluate([1.5, 1]).F.tolist() == [[1, 1]]


def test_registered_problems_are_listed_and_solved(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    fw.register_problem("wells", lambda names=None: wells_problem(names=names))
    assert "wells" in fw.list_problems()
    assert fw.get_problem("wells", names=["a", "b"]).objective_names == ("a", "b")
    assert fw.solve("wells", evaluations=200).success
    with pytest.raises(ValueError, match="built-in"):
        fw.register_problem("Lysine", wells_problem)
    with pytest.raises(TypeError, match="lambda: problem"):
        fw.register_problem("other", wells_problem())
