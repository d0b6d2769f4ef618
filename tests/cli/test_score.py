import json
from pathlib import Path

import frontwise as fw
import moocore
import numpy as np
import pytest


def scores(run, options):
    status, output = run(f"score {options} --json")
    assert status == 0, output
    return json.loads(output.splitlines()[0])["fronts"][0]


def test_a_benchmarks_scores_agree_with_moocore(run):
    F = fw.solve("zdt1", "nsga2", generations=30, seed=0).F
    np.savetxt("FUN.tsv", F)
    found, known = scores(run, "FUN.tsv --problem zdt1"), fw.get_problem("zdt1").pareto_front()
    assert found["igd"] == pytest.approx(moocore.igd(F, known))
    assert found["igd_plus"] == pytest.approx(moocore.igd_plus(F, known))
    assert found["hypervolume"] == pytest.approx(moocore.hypervolume(F, ref=1.1))


def test_every_kind_of_file_of_a_maximised_front_scores_the_same(run):
    result, known = (
        fw.solve("lysine", evaluations=3000, seed=0),
        fw.get_problem("lysine").pareto_front(),
    )
    result.save("saved.npz")
    result.to_csv("ours.csv")
    np.savetxt("swapped.csv", result.F[:, ::-1], delimiter=",", header="Yield (g/g),Productivity")
    np.savetxt("pymoo.txt", -result.F)
    scaled = (result.F - known.min(axis=0)) / np.ptp(known, axis=0)
    expected = moocore.hypervolume(scaled, ref=-0.1, maximise=True)
    assert expected > 0
    for file in ("saved.npz", "ours.csv", "swapped.csv", "pymoo.txt --negated"):
        assert scores(run, f"{file} --problem lysine")["hypervolume"] == pytest.approx(expected)
    assert "seems to have the other sign" in run("score pymoo.txt --problem lysine")[1]


def test_a_reference_file_needs_no_problem(run):
    Path("best.csv").write_text("gain,cost\n4,4\n0,0\n")
    Path("mine.csv").write_text("id,g,c\n7,1,8\n")
    options = "mine.csv --reference best.csv --columns 2 3 --indicators gd igd_plus"
    assert scores(run, options)["gd"] == 5
    assert scores(run, options)["igd_plus"] == pytest.approx((4 + 65**0.5) / 2)
    assert scores(run, f"{options} --maximize GAIN")["igd_plus"] == pytest.approx((5 + 8) / 2)


def test_doubtful_matches_of_objectives_are_told(run):
    Path("other.csv").write_text("speed,share\n20,12\n")
    assert "are taken for ['productivity', 'yield']" in run("score other.csv --problem lysine")[1]
    assert "taken as minimised" in run("score other.csv --reference other.csv")[1]
    fw.solve("zdt1", evaluations=100).save("zdt1.npz")
    status, output = run("score zdt1.npz --problem lysine")
    assert (status, "differ in which objectives they maximise" in output) == (2, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--problem NAME or --reference FILE"),
        ("--problem dtlz2", "expected the 3 objectives"),
        ("--problem model.py:problem", "no known front"),
        ("--problem zdt1 --columns 1 3", "columns 1 to 2"),
        ("--problem zdt1 --indicators idg", "Unknown indicator"),
        ("--problem zdt1 --maximize f1", "contradicts"),
        ("--problem zdt1 --negated", "needs a maximised objective"),
    ],
)
def test_a_mistake_gets_one_line(run, options, message):
    Path("front.csv").write_text("0.5,0.5\n")
    status, output = run(f"score front.csv {options}")
    assert (status, output.count("\n")) == (2, 1)
    assert message in output
