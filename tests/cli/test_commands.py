import json
import subprocess
import sys
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest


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
    assert "<h1>Pareto front of lysine</h1>" in (tmp_path / "run/report.html").read_text("utf-8")
    saved = fw.load(tmp_path / "run" / "result.npz")
    assert np.array_equal(saved.trajectory(5).states, result.trajectory(5).states)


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
    Path("cut.py").write_text(Path("model.py").read_text().replace("RuntimeError", error))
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
        ("solve lysine --resume", 2, "add --out FOLDER"),
        ("solve lysine --initial none.csv", 2, "error: none.csv: No such file"),
        ("report model.py", 2, "does not begin like one"),
        ("", 2, "frontwise solve lysine --out run"),
        ("score --help", 0, "exit codes"),
        ("--version", 0, fw.__version__),
        ("list", 0, "semibatch_reactor"),
        ("list tumor_iv", 0, "do not\nreproduce"),
    ],
)
def test_the_command_explains_itself(run, command, status, message):
    got_status, output = run(command)
    assert got_status == status
    assert message in output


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


def test_a_resumed_run_ends_like_one_in_a_single_piece(run):
    command = "solve zdt1 --algorithm nsga2 --seed 1 --out run --generations"
    run(f"{command} 5")
    assert run(f"{command} 9 --resume")[1].startswith("zdt1: ")
    assert np.array_equal(
        fw.load("run/result.npz").X, fw.solve("zdt1", "nsga2", generations=9, seed=1).X
    )

    before = {path: path.read_bytes() for path in Path("run").iterdir()}
    status, output = run("solve zdt2 --algorithm nsga2 --out run --resume")
    assert (status, "start anew with --overwrite" in output) == (2, True)
    assert run("solve zdt1 --population 1 --out run --overwrite")[0] == 2
    assert {path: path.read_bytes() for path in Path("run").iterdir()} == before


@pytest.mark.parametrize("source", ["first", "first/result.npz", "first/front.csv"])
@pytest.mark.parametrize("problem", ["tumor_iii", "rocket_ascent"])
def test_a_run_starts_from_an_earlier_ones_files(run, problem, source):
    Path("first").mkdir()
    first = fw.solve(problem, points=4, evaluations=8000, seed=0)
    first.save("first/result.npz")
    first.to_csv("first/front.csv")
    output = run(f"solve {problem} --initial {source} --evaluations {len(first.F)} --json")[1]
    assert np.array(json.loads(output)["F"]) == pytest.approx(first.F, rel=1e-6)


def test_starting_points_may_come_from_a_spreadsheet(run):
    Path("starts.csv").write_text("Remark;SHARE\r\nlow;0,25\r\nhigh;0,75\r\n", "utf-16")
    command = "solve model.py:problem --initial starts.csv --evaluations 2 --json"
    assert json.loads(run(command)[1])["X"] == [[0.25], [0.75]]
    Path("starts.csv").write_text("0.5\n1.5\n")
    status, output = run(command.removesuffix(" --json"))
    assert (status, output.count("\n")) == (2, 1)
    assert "share" in output


def test_variables_are_found_without_their_brackets(run):
    Path("starts.csv").write_text("x_1,x_0\n0.25,0.75\n")
    output = run("solve zdt1:n_var=2 --initial starts.csv --evaluations 1 --json")[1]
    assert json.loads(output)["X"] == [[0.75, 0.25]]


def test_an_error_is_json_too(run):
    status, output = run("solve lysin --json")
    assert (status, "'lysine'" in json.loads(output.splitlines()[0])["error"]) == (2, True)


def test_a_folders_report_keeps_its_name_and_tells_of_a_later_run(run):
    run("solve zdt1 --evaluations 200 --out run")
    assert run("report run --overwrite") == (0, "Wrote run/report.html\n")
    fw.solve("zdt1", evaluations=400, checkpoint="run/checkpoint.npz")
    assert "older than the unfinished run" in run("report run --overwrite")[1]


def test_json_is_all_that_reaches_stdout(tmp_path):
    model = "import frontwise as fw\nproblem = fw.Problem(lambda x: print(x) or x[0], [(0, 1)])"
    (tmp_path / "noisy.py").write_text(model)
    options = ["solve", "noisy.py", "--evaluations", "50", "--json", "--progress"]
    command = [sys.executable, "-m", "frontwise", *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["n_evaluations"] == 50
    assert json.loads(done.stdout)["status"] == "limit"
    assert "%|" in done.stderr


def test_the_report_of_a_saved_result_replaces_nothing_unasked(run):
    fw.solve("catalyst_mixing", evaluations=200).save("old.npz", trajectories=False)
    status, output = run("report old.npz")
    assert (status, "add --problem" in output) == (0, True)
    assert '"states":[]' in Path("old.html").read_text("utf-8")
    assert run("report old.npz")[0] == run("report old.npz --out old.npz --overwrite")[0] == 2
    assert run("report old.npz --overwrite --problem lysine")[0] == 2
    assert run("report old.npz --overwrite --problem catalyst_mixing") == (0, "Wrote old.html\n")
    assert '"states":[]' not in Path("old.html").read_text("utf-8")


def test_a_checkpoint_of_another_run_gets_the_commands_own_advice(run):
    run("solve zdt1 --evaluations 200 --seed 1 --out run")
    status, output = run("solve zdt1 --evaluations 300 --seed 2 --out run --resume")
    assert status == 2
    assert output.endswith("not 2. Repeat that run's options, or start anew with --overwrite.\n")


def test_only_a_checkpoints_warnings_are_shown_beside_the_summary(run):
    output = run("solve model.py:infeasible --evaluations 200")[1]
    assert ("Status: infeasible." in output, "warning" in output) == (True, False)
    run("solve zdt1 --evaluations 200 --out run")
    assert "warning: The checkpoint" in run("solve zdt1 --evaluations 100 --out run --resume")[1]


def test_notes_for_python_callers_are_left_out(run):
    output = run("solve model.py:failing --out run")[1]
    assert "Raised for the decision vector" in output
    assert "partial_result" not in output
    assert "The same call" not in output
