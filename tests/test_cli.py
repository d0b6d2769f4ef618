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
    assert run(command) == (2, "error: a/b/front.csv exists. Add --overwrite, or change --out.\n")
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


def test_without_matplotlib_the_table_is_still_written(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, output = run("solve model.py:problem --evaluations 100 --out run")
    assert status == 0
    assert "pip install matplotlib" in output
    assert [path.name for path in Path("run").iterdir()] == ["front.csv"]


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
        ("solve lysine --population 2", 2, "error: The population of DEHC must be at least 4"),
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
