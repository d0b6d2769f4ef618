import subprocess
import sys
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from frontwise._cli import main

MODEL = """
import frontwise as fw
calls = []

def fragile(x):
    calls.append(x)
    if len(calls) > 150:
        raise {error}
    return [x[0], 1 - x[0]]

problem = fw.Problem(lambda x: [x[0], 1 - x[0]], {{"share": (0, 1)}}, names=["a", "b"])
failing = fw.Problem(fragile, [(0, 1)])
infeasible = fw.Problem(sum, [(0, 1)], constraints=lambda x: 1)

def make():
    return problem

if __name__ == "__main__":
    raise SystemExit("this must not run")
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("model.py").write_text(MODEL.format(error="RuntimeError('solver diverged')"))

    def run(command):
        try:
            status = main(command.split())
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


def test_solve_writes_the_front_that_python_gives(tmp_path):
    command = [sys.executable, "-m", "frontwise", "solve", "lysine", "--out", "run", "--seed", "3"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "productivity" in done.stdout
    assert done.stderr == ""
    table = tmp_path / "run" / "front.csv"
    assert table.read_text().startswith("productivity,yield,feed[0],")
    result = fw.solve("lysine", seed=3)
    assert np.array_equal(np.loadtxt(table, delimiter=",", skiprows=1), np.c_[result.F, result.X])
    assert (tmp_path / "run" / "front.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["problem", "make"])
def test_solve_takes_a_users_file_and_the_options(run, name):
    status, output = run(
        f"solve model.py:{name} --algorithm nsga2 --population 12 --generations 4 --points 5"
    )
    assert status == 0
    assert "5 points from NSGA2 after 48 evaluations" in output


def test_an_earlier_front_is_replaced_only_on_request(run):
    command = "solve model.py:problem --evaluations 1e2 --out a/b"
    assert run(command)[0] == 0
    first = Path("a/b/front.csv").read_text()
    status, output = run(command)
    assert (status, output.count("\n")) == (2, 1)
    assert output.startswith("error: a/b/front.csv exists. Add --overwrite, or change --out.")
    assert Path("a/b/front.csv").read_text() == first
    assert run(command + " --overwrite")[0] == 0
    assert Path("a/b/front.csv").read_text() != first


def test_a_run_without_a_front_says_that_the_earlier_one_stays(run):
    run("solve model.py:problem --evaluations 200 --out run")
    earlier = Path("run/front.csv").read_bytes()
    status, output = run("solve model.py:infeasible --evaluations 200 --out run --overwrite")
    assert status == 1
    assert "from an earlier run" in output
    assert Path("run/front.csv").read_bytes() == earlier


def test_without_the_extras_the_table_and_the_result_are_still_written(run, monkeypatch):
    for module in ("matplotlib.figure", "plotly.offline"):
        monkeypatch.setitem(sys.modules, module, None)
    status, output = run("solve model.py:problem --evaluations 100 --out run")
    assert status == 0
    assert "pip install matplotlib" in output
    assert "pip install plotly" in output
    written = {path.name for path in Path("run").iterdir()}
    assert written == {"front.csv", "result.npz", "checkpoint.npz"}


@pytest.mark.parametrize(("error", "expected"), [("RuntimeError", 2), ("KeyboardInterrupt", 130)])
def test_a_run_that_is_cut_short_keeps_its_front(run, error, expected):
    Path("cut.py").write_text(MODEL.format(error=error))
    status, output = run("solve cut.py:failing --out run")
    assert status == expected
    assert f"Stopped by {error}" in output
    assert len(Path("run/front.csv").read_text().splitlines()) > 50


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("solve lysin", 2, "Did you mean 'lysine'"),
        ("solve lysine --sed 1", 2, "Did you mean '--seed'"),
        ("solve lysine --population 2", 2, "error: The population of Memetic must be at least 4"),
        ("solve model:problem", 2, "FILE.py:NAME"),
        ("solve lysine --out model.py/run", 2, "cannot be written"),
        ("solve missing.py:problem", 2, "no file missing.py"),
        ("solve model.py:problme", 2, "Did you mean 'problem'"),
        ("solve model.py", 2, "It has problem, failing, infeasible"),
        ("solve model.py:calls", 2, "expected a ControlProblem or a Problem"),
        ("solve model.py:failing", 2, 'model.py", line 8, in fragile'),
        ("solve model.py:infeasible --evaluations 200", 1, "No feasible point"),
        ("list", 0, "semibatch_reactor"),
        ("list tumor_iv", 0, "do not\nreproduce"),
    ],
)
def test_the_command_explains_itself(run, command, status, message):
    got_status, output = run(command)
    assert got_status == status
    assert message in output


def test_compare_writes_the_tables_that_python_gives_and_goes_on_from_them(run):
    command = "compare zdt1,cf1 --algorithms dehc smpso --seeds 2 --evaluations 5e2 --out study"
    status, output = run(f"{command} --indicators igd seconds")
    assert status == 0
    study = fw.compare(["zdt1", "cf1"], ["dehc", "smpso"], seeds=2, evaluations=500)
    assert str(study) in output
    assert Path("study/igd.md").read_text("utf-8") == study.table().to_markdown()
    assert Path("study/igd.tex").read_text() == study.table().to_latex()
    assert len(Path("study/igd-history.csv").read_text().splitlines()) == 1 + 2 * 2 * 2 * 10

    times = Path("study/seconds.csv").read_text()
    assert run(f"{command} --indicators seconds")[0] == 0
    assert Path("study/seconds.csv").read_text() == times
    status, output = run(f"{command} --paper")
    assert (status, "scale_objectives is True, not False" in output) == (2, True)


def test_a_built_in_problem_takes_options(run):
    status, output = run("solve dtlz2:n_obj=5:n_var=6 --evaluations 100 --out run")
    assert status == 0
    assert (
        Path("run/front.csv")
        .read_text()
        .startswith("f1,f2,f3,f4,f5,x[0],x[1],x[2],x[3],x[4],x[5]\n")
    )
    status, output = run("solve lysine:method=rk5")
    assert (status, "Did you mean 'rk45'" in output) == (2, True)


def test_compare_takes_problems_and_algorithms_from_files(run):
    Path("mine.py").write_text("def ends(problem, evaluations, seed):\n    return [[0], [1]]\n")
    status, output = run(
        "compare model.py:problem --algorithms mine.py:ends nsga2 --population 8 --seeds 4 "
        "--evaluations 40 --indicators hypervolume --baseline nsga2 --test t"
    )
    assert status == 0
    assert "mine.py:ends  2.100e-01" in output
    assert "mine.py:ends  0 / 0 / 1" in output


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--algorithms dhec", "Did you mean 'dehc'"),
        ("--algorithms dehc dehc", "appears twice"),
        ("--algorithms model.py", "model.py:NAME"),
        ("--algorithms dehc --indicators idg", "Unknown indicator 'idg'"),
        ("--algorithms dehc --indicators delta", "Use spread_is"),
        ("--algorithms dehc --baseline nsga2", "Unknown baseline"),
        ("--algorithms dehc --alpha 5", "between 0 and 1"),
        ("--algorithms dehc --out model.py", "cannot be written to"),
    ],
)
def test_compare_refuses_mistakes_before_any_run(run, options, message):
    status, output = run(f"compare dtlz2 --evaluations 1e12 {options}")
    assert (status, output.count("\n")) == (2, 1)
    assert message in output
